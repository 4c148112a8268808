import {copyFileSync, readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import type {Engine} from '../support/engines.js'
import {enginePath, projectRoot, run} from '../support/process.js'
import {makeTempDir, removeDir} from '../support/temp.js'

const here = join(projectRoot, 'test/differential')

export const caseNames = readdirSync(join(here, 'cases')).flatMap((file) => /^(.+)\.lua$/.exec(file)?.[1] ?? [])

/** What the real server printed for a file of cases. */
export const expectedPath = (name: string) => join(here, 'cases', `${name}.expected`)

export const readExpected = (name: string) => readFileSync(expectedPath(name), 'latin1')

/** What an engine printed for differences.lua. */
export const differencesPath = (engine: Engine) => join(here, `differences.${engine}.expected`)

export const runCases = (engine: Engine, name: string) => runFile(engine, `cases/${name}.lua`)

export const runDifferences = (engine: Engine) => runFile(engine, 'differences.lua')

/** Runs a file of cases in one process and an empty folder, and returns what it printed. */
async function runFile(engine: Engine, file: string): Promise<string> {
  const dir = makeTempDir()
  try {
    copyFileSync(join(projectRoot, 'test/support/boot.lua'), join(dir, 'boot.lua'))
    copyFileSync(join(here, 'case.lua'), join(dir, 'case.lua'))
    copyFileSync(join(here, file), join(dir, 'script.lua'))
    const bundled = [process.execPath, enginePath]
    const [program, ...args] = engine === 'bundled' ? bundled : ['tarantool']
    // For the cases that need a process of their own.
    const env = {THIS_ENGINE: [program, ...args].join('\n'), BUNDLED_ENGINE: bundled.join('\n')}
    const options = {cwd: dir, env, encoding: 'latin1', stripFinalNewline: false, timeout: 60_000}
    const result = await run(program, [...args, 'boot.lua'], options)
    if (result.exitCode === 0) return result.stdout
    throw new Error(`${file} failed on ${engine} after:\n${result.stdout.slice(-1000)}\n${result.stderr.slice(-2000)}`)
  } finally {
    removeDir(dir)
  }
}
