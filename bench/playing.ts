import {readFileSync, rmSync} from 'node:fs'
import {join} from 'node:path'
import {installRoot} from '../src/system/installation.js'
import {makeSite} from './lifecycle.js'
import {
  ctl,
  measureOnce,
  newFolder,
  requireSame,
  sideBySide,
  type Bench,
  type CommandLine,
  type Cost,
} from './measure.js'
import {formatRate, printLine} from './report.js'
import {digestTuples, withServer} from './server.js'
import {folderWith, workloadOf} from './workload.js'

/** tarantoolctl would take minutes over the whole log, so its rate comes from the first rows. */
const PEER_LAST_LSN = 100_000

/** Into an instance that listens on nothing but its control socket. */
function playByName(bench: Bench, xlog: string, digest: string): Cost {
  const dir = makeSite(bench, ['bench'], `arg = {'unheard'} dofile('${join(installRoot, 'bench/lua/server.lua')}')`)
  measureOnce(ctl('start', 'bench', '--engine=tarantool'), dir)
  try {
    const cost = measureOnce(ctl('play', 'bench', xlog), dir)
    measureOnce(ctl('eval', 'bench', '-e', 'return digest_tuples()'), dir)
    requireSame('play by name', String(readFileSync(join(dir, 'stdout'), 'utf8').match(/\d+/g)), digest)
    return cost
  } finally {
    measureOnce(ctl('stop', 'bench'), dir)
    rmSync(dir, {recursive: true})
  }
}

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
  const whole = await withServer('tarantool', folderWith(bench, fullSnap), digestTuples)
  requireSame('play', digests.get('whole') ?? '', whole)

  const byName = await sideBySide(
    bench.runs,
    () => playByName(bench, xlog, whole),
    () => peer,
  )

  const peerRate = Math.min(PEER_LAST_LSN, bench.rows) / peer.seconds
  for (const [how, {seconds, peakMb}] of [
    ['address', ours],
    ['name', byName.ours],
  ] as const) {
    printLine({
      work: `\`play\` into Tarantool, by ${how}`,
      ours: `${formatRate(bench.rows / seconds)}, ${peakMb.toFixed(0)} MB`,
      peer: `${formatRate(peerRate)}, ${peer.peakMb.toFixed(0)} MB`,
      ratio: `${(bench.rows / seconds / peerRate).toFixed(1)}× faster`,
    })
  }
}
