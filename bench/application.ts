import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {callOf, getFrom, replaceIn} from './load-client.js'
import {luaScript, measureOnce, median, newFolder, requireSame, type Bench, type Engine} from './measure.js'
import {printLine, printWithin} from './report.js'
import {raceScript} from './scripts.js'
import {raceServers} from './serving.js'
import {workloadOf} from './workload.js'

const ACCOUNTS = 512
/** As in lua/bank-data.lua. */
const ACCOUNTS_PER_ROW = 0.3
const CITIES = 1000

/** An application with formats, secondary indexes and stored procedures: lua/bank.lua. */
export async function benchApplication(bench: Bench): Promise<void> {
  const [{fullSnap: snapshot}, keys] = [workloadOf(bench, 'bank-data.lua'), Math.floor(bench.rows * ACCOUNTS_PER_ROW)]
  let writes = 0
  const replace = replaceIn(ACCOUNTS, (out, id) => {
    out.arrayLength(6).integer(id).string(`Customer ${id}`)
    out.string(`city-${writes++ % (CITIES - 1)}`).integer(1e6)
    out.boolean(true).mapLength(1).string('plan').string('basic')
  })
  const transfer = callOf('transfer', (out, id) => {
    out.arrayLength(3).integer(id)
    out.integer(1 + ((id * 7919) % keys)).integer(5)
  })
  const listCity = callOf('list_city', (out, id) => out.arrayLength(1).string(`city-${id % CITIES}`))
  await raceServers(bench, {name: 'application', script: 'bank.lua', snapshot, keys}, [
    {name: 'pipelined get', operation: getFrom(ACCOUNTS), requests: 1e6},
    {name: 'pipelined replace, two indexes', operation: replace, requests: 5e5},
    {name: 'a call that writes three tuples', operation: transfer, requests: 1e5},
    {name: 'a call that reads 20 tuples as JSON', operation: listCity, requests: 2e4},
  ])
  printWithin('application: restart', await raceScript(bench, [snapshot], 'recover.lua'), {withMemory: true})
}

type Timings = [name: string, micros: number, result: string][]

/** Single calls of Lua's library and of box, timed inside each engine. */
export function benchOperations(bench: Bench): Promise<void> {
  const timeOn = (engine: Engine) => {
    const dir = newFolder(bench)
    measureOnce(luaScript(engine, 'operations.lua'), dir)
    return JSON.parse(readFileSync(join(dir, 'result'), 'utf8')) as Timings
  }
  const runs = Array.from({length: bench.runs}, () => ({ours: timeOn('bundled'), peer: timeOn('tarantool')}))
  runs[0]!.ours.forEach(([name, , result], at) => {
    requireSame(name, result, runs[0]!.peer[at]![2])
    const [ours, peer] = [median(runs.map((run) => run.ours[at]![1])), median(runs.map((run) => run.peer[at]![1]))]
    const text = (micros: number) => `${Number(micros.toPrecision(2))} µs`
    printLine({work: `\`${name}\``, ours: text(ours), peer: text(peer), ratio: `${(ours / peer).toFixed(1)}× the time`})
  })
  return Promise.resolve()
}
