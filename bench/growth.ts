import {ctl, luaScript, measureOnce, newFolder, type Bench, type Cost} from './measure.js'
import {formatCost, printLine} from './report.js'
import {withServer} from './server.js'
import {folderWith, workloadOf} from './workload.js'

const FACTOR = 10
/** Room for noise, and for a heap that has had time to reach its usual size. */
const SLACK = 1.3

interface Work {
  name: string
  hasFlatMemory: boolean
  measure(bench: Bench): Cost | Promise<Cost>
}

const reading = (command: string, ...flags: string[]): Work => ({
  name: `\`${[command, ...flags].join(' ')}\``,
  hasFlatMemory: true,
  measure: (bench) => measureOnce(ctl(command, workloadOf(bench).xlog, ...flags), newFolder(bench), '/dev/null'),
})

const WORKS: Work[] = [
  reading('cat', '--json'),
  reading('verify'),
  {
    name: '`play`',
    hasFlatMemory: true,
    measure(bench) {
      const dir = newFolder(bench)
      return withServer('tarantool', dir, ({socket}) =>
        Promise.resolve(measureOnce(ctl('play', socket, workloadOf(bench).xlog), dir)),
      )
    },
  },
  {
    name: 'engine: recovery from the xlog',
    hasFlatMemory: false,
    measure(bench) {
      const {emptySnap, xlog} = workloadOf(bench)
      return measureOnce(luaScript('bundled', 'recover.lua'), folderWith(bench, emptySnap, xlog))
    },
  },
]

/** ctl on a larger workload, with ctl on the usual one as its peer; one run each. */
export async function benchGrowth(bench: Bench): Promise<void> {
  const larger = {...bench, rows: bench.rows * FACTOR}
  workloadOf(larger)
  for (const work of WORKS) {
    const [small, large] = [await work.measure(bench), await work.measure(larger)]
    const [time, memory] = [large.seconds / small.seconds, large.peakMb / small.peakMb]
    printLine({
      work: `${work.name}, ${FACTOR}× the rows (peer: ctl at 1×)`,
      ours: formatCost(large),
      peer: formatCost(small),
      ratio: `${time.toFixed(1)}× the time, ${memory.toFixed(1)}× the memory`,
      target: work.hasFlatMemory ? 'linear time, flat memory' : 'linear time',
      met: time <= FACTOR * SLACK && (!work.hasFlatMemory || memory <= SLACK),
    })
  }
}
