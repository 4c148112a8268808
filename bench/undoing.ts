import {rmSync} from 'node:fs'
import {basename} from 'node:path'
import {ctl, luaScript, measureOnce, requireSame, sideBySide, type Bench} from './measure.js'
import {printLine} from './report.js'
import {digestTuples, withServer} from './server.js'
import {folderWith, workloadOf} from './workload.js'

/** Undoes the last tenth of a history that is all in one xlog, on real Tarantool. */
export async function benchUndoing(bench: Bench): Promise<void> {
  const {emptySnap, xlog} = workloadOf(bench)
  const lastKept = parseInt(basename(xlog), 10) + bench.rows - Math.floor(bench.rows / 10)
  let undone = ''
  const {ours, peer} = await sideBySide(
    bench.runs,
    async () => {
      const dir = folderWith(bench, emptySnap, xlog)
      const cost = await withServer('tarantool', dir, async (server) => {
        const spent = measureOnce(ctl('undo', `unix/:${server.socket}`, '--space=bench', `--from=${lastKept + 1}`), dir)
        undone = await digestTuples(server)
        return spent
      })
      rmSync(dir, {recursive: true})
      return cost
    },
    () => measureOnce(luaScript('tarantool', 'recover.lua'), folderWith(bench, emptySnap, xlog)),
  )
  const past = folderWith(bench)
  measureOnce(ctl('compact', folderWith(bench, emptySnap, xlog), `--to=${lastKept}`, `--out=${past}`), bench.dir)
  requireSame('undo', undone, await withServer('tarantool', past, digestTuples))

  printLine({
    work: '`undo` of the last tenth of the rows (peer: a restart)',
    ours: `${ours.seconds.toFixed(2)} s, ${ours.peakMb.toFixed(0)} MB`,
    peer: `${peer.seconds.toFixed(2)} s, ${peer.peakMb.toFixed(0)} MB`,
    ratio: `${(ours.seconds / peer.seconds).toFixed(1)}× the time`,
  })
}
