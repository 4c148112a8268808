import {readFileSync, rmSync} from 'node:fs'
import {getFrom, prepareBatches, replaceIn, runLoad, type Load, type Operation} from './load-client.js'
import {median, requireSame, type Bench, type Engine} from './measure.js'
import {formatRate, printLine} from './report.js'
import {digestTuples, withServer, type Server} from './server.js'
import {folderWith, workloadOf} from './workload.js'

export interface Work {
  name: string
  operation: Operation
  requests: number
  duringSnapshots?: boolean
}

export interface Service {
  name: string
  script: string
  snapshot: string
  keys: number
}

/** Takes one snapshot after another for as long as `work` lasts. */
async function takingSnapshots({client}: Server, work: () => Promise<Load>): Promise<Load> {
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

const peakMbOf = ({pid}: Server) =>
  Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024

/** Gives each engine the same requests, and fails unless they leave the same tuples. */
export async function raceServers(bench: Bench, service: Service, works: Work[]): Promise<void> {
  const cases = works.map((work) => ({
    ...work,
    batches: prepareBatches(work.operation, work.requests, service.keys),
    bundled: [] as Load[],
    tarantool: [] as Load[],
  }))
  const peaksMb = {bundled: [] as number[], tarantool: [] as number[]}

  const serve = async (engine: Engine) => {
    const dir = folderWith(bench, service.snapshot)
    const use = async (server: Server) => {
      for (const {batches, duringSnapshots, [engine]: loads} of cases) {
        // A server runs for long, so neither side is timed on its first requests of a kind.
        if (!duringSnapshots) await runLoad(server.socket, batches)
        const work = () => runLoad(server.socket, batches)
        loads.push(await (duringSnapshots ? takingSnapshots(server, work) : work()))
      }
      peaksMb[engine].push(peakMbOf(server))
      return digestTuples(server)
    }
    return withServer(engine, dir, use, service.script).finally(() => rmSync(dir, {recursive: true}))
  }
  for (let run = 0; run < bench.runs; run++) requireSame(service.name, await serve('bundled'), await serve('tarantool'))

  for (const {name, bundled, tarantool} of cases) {
    const [ours, peer] = [summarize(bundled), summarize(tarantool)]
    const ratio = `${(ours.perSecond / peer.perSecond).toFixed(2)}× the rate`
    printLine({work: `${service.name}: ${name}`, ours: ours.text, peer: peer.text, ratio})
  }
  const [ours, peer] = [median(peaksMb.bundled), median(peaksMb.tarantool)]
  printLine({
    work: `${service.name}: peak memory under that load`,
    ours: `${ours.toFixed(0)} MB`,
    peer: `${peer.toFixed(0)} MB`,
    ratio: `${(ours / peer).toFixed(2)}× the memory`,
  })
}

export async function benchServing(bench: Bench): Promise<void> {
  const get = getFrom(512)
  const replace = replaceIn(512, (out, id) => {
    out.arrayLength(5).integer(id).string(`customer-${id}`)
    out.double(id + 0.5).arrayLength(3)
    out.integer(1).integer(2).integer(3).mapLength(1).string('plan').string('basic')
  })
  const works = Object.entries({get, replace}).flatMap(([name, operation]) => [
    {name: `pipelined ${name}`, operation, requests: 1e6},
    {name: `pipelined ${name} during snapshots`, operation, requests: 1e6, duringSnapshots: true},
  ])
  const [snapshot, keys] = [workloadOf(bench).fullSnap, Math.floor(bench.rows * 0.7)]
  await raceServers(bench, {name: 'one index', script: 'server.lua', snapshot, keys}, works)
}
