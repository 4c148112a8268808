import {rmSync} from 'node:fs'
import {prepareBatches, runLoad, type Load, type Operation} from './load-client.js'
import {median, requireSame, type Bench, type Engine} from './measure.js'
import {formatRate, printLine} from './report.js'
import {digestTuples, withServer, type Server} from './server.js'
import {folderWith, workloadOf} from './workload.js'

const REQUESTS = 1_000_000

/** Takes one snapshot after another for as long as `work` lasts. */
async function duringSnapshots({client}: Server, work: () => Promise<Load>): Promise<Load> {
  const state = {working: true}
  const snapshots = async () => {
    // With no change since the last snapshot, a server would have nothing to write.
    while (state.working) await client.eval("box.space._schema:replace{'bench'} box.snapshot()")
  }
  const [load] = await Promise.all([work().finally(() => (state.working = false)), snapshots()])
  return load
}

function summarize(loads: Load[]): Load & {text: string} {
  const of = (key: keyof Load) => median(loads.map((load) => load[key]))
  const [perSecond, p99Ms, clientBusy] = [of('perSecond'), of('p99Ms'), of('clientBusy')]
  const text = `${formatRate(perSecond)}, p99 ${p99Ms.toFixed(1)} ms, client ${(clientBusy * 100).toFixed(0)}% busy`
  return {perSecond, p99Ms, clientBusy, text}
}

export async function benchServing(bench: Bench): Promise<void> {
  const {fullSnap} = workloadOf(bench)
  const keys = Math.floor(bench.rows * 0.7)
  const cases = (['get', 'replace'] as Operation[]).flatMap((operation) => {
    const batches = prepareBatches(operation, REQUESTS, keys)
    return [false, true].map((snapshots) => ({
      operation,
      batches,
      snapshots,
      bundled: [] as Load[],
      tarantool: [] as Load[],
    }))
  })

  const serve = async (engine: Engine) => {
    const dir = folderWith(bench, fullSnap)
    return withServer(engine, dir, async (server) => {
      for (const {batches, snapshots, [engine]: loads} of cases) {
        // A server runs for long, so neither side is timed on its first requests of a kind.
        if (!snapshots) await runLoad(server.socket, batches)
        const work = () => runLoad(server.socket, batches)
        loads.push(await (snapshots ? duringSnapshots(server, work) : work()))
      }
      return digestTuples(server)
    }).finally(() => rmSync(dir, {recursive: true}))
  }
  for (let run = 0; run < bench.runs; run++) requireSame('serving', await serve('bundled'), await serve('tarantool'))

  for (const {operation, snapshots, bundled, tarantool} of cases) {
    const [ours, peer] = [summarize(bundled), summarize(tarantool)]
    const [rate, p99] = [ours.perSecond / peer.perSecond, ours.p99Ms / peer.p99Ms]
    printLine({
      work: `engine: pipelined ${operation}${snapshots ? ' during snapshots' : ''}`,
      ours: ours.text,
      peer: peer.text,
      ratio: `${rate.toFixed(2)}× the rate, ${p99.toFixed(1)}× the p99`,
      target: '0.8× the rate, 2× the p99',
      met: rate >= 0.8 && p99 <= 2,
    })
  }
}
