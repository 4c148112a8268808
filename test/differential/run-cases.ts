import {copyFileSync, readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import type {Engine} from '../support/engines.js'
import {projectRoot, run} from '../support/process.js'
import {makeTempDir, removeDir} from '../support/temp.js'

const here = join(projectRoot, 'test/differential')

export const caseNames = readdirSync(join(here, 'cases')).flatMap((file) => /^(.+)\.lua$/.exec(file)?.[1] ?? [])

/** What the real server printed for a file of cases. */
export const expectedPath = (name: string) => join(here, 'cases', `${name}.expected`)

export const readExpected = (name: string) => readFileSync(expectedPath(name), 'latin1')

/** Runs a file of cases in one process and an empty folder, and returns what it printed. */
export async function runCases(engine: Engine, name: string): Promise<string> {
  const dir = makeTempDir()
  try {
    copyFileSync(join(projectRoot, 'test/support/boot.lua'), join(dir, 'boot.lua'))
    copyFileSync(join(here, 'case.lua'), join(dir, 'case.lua'))
    copyFileSync(join(here, 'cases', `${name}.lua`), join(dir, 'script.lua'))
    const [program, ...args] =
      engine === 'bundled' ? [process.execPath, join(projectRoot, 'dist/engine.cjs')] : ['tarantool']
    const options = {cwd: dir, encoding: 'latin1', stripFinalNewline: false, timeout: 60_000}
    const result = await run(program, [...args, 'boot.lua'], options)
    if (result.exitCode === 0) return result.stdout
    throw new Error(
      `${name}.lua failed on ${engine} after:\n${result.stdout.slice(-1000)}\n${result.stderr.slice(-2000)}`,
    )
  } finally {
    removeDir(dir)
  }
}
