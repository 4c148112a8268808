import {readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {ctl, luaScript, measureOnce, newFolder, sideBySide, type Bench, type Engine} from './measure.js'
import {printWithin} from './report.js'
import {folderWith} from './workload.js'

/** Two snapshots of `rows` tuples, of which the second has the first one changed and one in a thousand missing. */
function writeSnapshots(bench: Bench): string[] {
  const dir = newFolder(bench)
  measureOnce(luaScript('tarantool', 'two-states.lua', String(bench.rows)), dir)
  const snapshots = readdirSync(dir).filter((name) => name.endsWith('.snap'))
  return snapshots
    .sort()
    .slice(-2)
    .map((name) => join(dir, name))
}

export async function benchDiffing(bench: Bench): Promise<void> {
  const snapshots = writeSnapshots(bench)
  const folders = snapshots.map((snapshot) => folderWith(bench, snapshot))
  const compare = (engine: Engine) => {
    const dir = newFolder(bench)
    const cost = measureOnce(
      ['sh', '-c', '"$@"; test $? = 1', 'sh', ...ctl('diff', ...folders, '--engine', engine)],
      dir,
    )
    const verdict = `1 tuple changed, ${Math.floor(bench.rows / 1000).toLocaleString('en-US')} removed, 0 added\n`
    if (!readFileSync(join(dir, 'stdout'), 'utf8').endsWith(verdict)) throw new Error(`diff did not find ${verdict}`)
    return cost
  }
  const load = (engine: Engine) =>
    snapshots
      .map((snapshot) => measureOnce(luaScript(engine, 'recover.lua'), folderWith(bench, snapshot)))
      .reduce((a, b) => ({seconds: a.seconds + b.seconds, peakMb: Math.max(a.peakMb, b.peakMb)}))
  for (const engine of ['tarantool', 'bundled'] as const) {
    const costs = await sideBySide(
      bench.runs,
      () => compare(engine),
      () => load(engine),
    )
    printWithin(`\`diff\` of two snapshots on ${engine} (peer: loading both)`, costs)
  }
}
