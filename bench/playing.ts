import {ctl, measureOnce, newFolder, requireSame, sideBySide, type Bench, type CommandLine} from './measure.js'
import {formatRate, printLine} from './report.js'
import {digestTuples, withServer} from './server.js'
import {folderWith, workloadOf} from './workload.js'

/** tarantoolctl would take minutes over the whole log, so its rate comes from the first rows. */
const PEER_LAST_LSN = 100_000

export async function benchPlaying(bench: Bench): Promise<void> {
  const {xlog, fullSnap} = workloadOf(bench)
  const digests = new Map<string, string>()
  const play = (name: string, command: (uri: string) => CommandLine) => {
    const dir = newFolder(bench)
    return withServer('tarantool', dir, async (server) => {
      const cost = measureOnce(command(`unix/:${server.socket}`), dir)
      digests.set(name, await digestTuples(server))
      return cost
    })
  }

  const {ours, peer} = await sideBySide(
    bench.runs,
    () => play('whole', (uri) => ctl('play', uri, xlog)),
    () => play('peer', (uri) => ['tarantoolctl', 'play', uri, xlog, `--to=${PEER_LAST_LSN + 1}`]),
  )
  await play('part', (uri) => ctl('play', uri, xlog, `--to=${PEER_LAST_LSN}`))
  requireSame('play', digests.get('part') ?? '', digests.get('peer') ?? '')
  requireSame(
    'play',
    digests.get('whole') ?? '',
    await withServer('tarantool', folderWith(bench, fullSnap), digestTuples),
  )

  const [ourRate, peerRate] = [bench.rows / ours.seconds, Math.min(PEER_LAST_LSN, bench.rows) / peer.seconds]
  printLine({
    work: '`play` into real Tarantool',
    ours: `${formatRate(ourRate)}, ${ours.peakMb.toFixed(0)} MB`,
    peer: `${formatRate(peerRate)}, ${peer.peakMb.toFixed(0)} MB`,
    ratio: `${(ourRate / peerRate).toFixed(1)}× faster`,
    target: '20× faster',
    met: ourRate >= 20 * peerRate,
  })
}
