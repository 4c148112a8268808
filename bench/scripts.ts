import {readFileSync, rmSync} from 'node:fs'
import {join} from 'node:path'
import {luaScript, measureOnce, requireSame, sideBySide, type Bench, type Engine} from './measure.js'
import {printFaster, printWithin} from './report.js'
import {folderWith, workloadOf} from './workload.js'

const COMMITS = 300_000

/** Runs a script on both engines, each time in a new folder with `files`, and checks that they write the same result. */
export async function raceScript(bench: Bench, files: string[], script: string, ...args: string[]) {
  const results = {bundled: '', tarantool: ''}
  const runOn = (engine: Engine) => () => {
    const dir = folderWith(bench, ...files)
    const cost = measureOnce(luaScript(engine, script, ...args), dir)
    results[engine] = readFileSync(join(dir, 'result'), 'utf8')
    rmSync(dir, {recursive: true})
    return cost
  }
  const costs = await sideBySide(bench.runs, runOn('bundled'), runOn('tarantool'))
  requireSame(script, results.bundled, results.tarantool)
  return costs
}

export async function benchRecovery(bench: Bench): Promise<void> {
  const {emptySnap, xlog, fullSnap} = workloadOf(bench)
  printWithin('engine: recovery from the xlog', await raceScript(bench, [emptySnap, xlog], 'recover.lua'), {
    withMemory: true,
  })
  printWithin('engine: recovery from the snapshot', await raceScript(bench, [fullSnap], 'recover.lua'), {
    withMemory: true,
  })
}

export async function benchLua(bench: Bench): Promise<void> {
  const work = `engine: ${COMMITS.toLocaleString('en-US')} single-row commits from one fiber`
  printFaster(work, await raceScript(bench, [], 'commits.lua', String(COMMITS)))
  printWithin('engine: plain Lua computation (peer: LuaJIT)', await raceScript(bench, [], 'compute.lua'))
}
