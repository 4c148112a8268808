import {copyFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {scriptCommand, type Engine} from '../../support/engines.js'
import {projectRoot, run} from '../../support/process.js'
import {makeTempDir, removeDir} from '../../support/temp.js'

/** What an engine printed, a line for each statement, and whether it lived to the end. */
export async function runStatements(engine: Engine, statements: string[]) {
  const dir = makeTempDir()
  try {
    copyFileSync(join(projectRoot, 'test/differential/case.lua'), join(dir, 'case.lua'))
    copyFileSync(join(projectRoot, 'test/differential/random/runner.lua'), join(dir, 'runner.lua'))
    writeFileSync(join(dir, 'statements.lua'), statements.join('\n'))
    const {stdout, stderr, exitCode} = await run(...scriptCommand(engine, 'runner.lua'), {cwd: dir})
    return {lines: String(stdout).split('\n'), failure: exitCode === 0 ? undefined : String(stderr).slice(-2000)}
  } finally {
    removeDir(dir)
  }
}
