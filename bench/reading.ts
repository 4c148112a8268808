import {createHash} from 'node:crypto'
import {createReadStream, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {createInterface} from 'node:readline'
import {installRoot} from '../src/system/installation.js'
import {ctl, measureOnce, newFolder, requireSame, sideBySide, type Bench, type CommandLine} from './measure.js'
import {printFaster, printWithin} from './report.js'
import {workloadOf} from './workload.js'

const MEMORY_TARGET_MB = 200

/** Turns a line of output into what both sides must agree on, or into nothing. */
type Essence = (line: string) => string | undefined

/** The whole record, with sorted keys and doubles cut to the 14 digits that tarantoolctl prints. */
const jsonRecord: Essence = (line) =>
  JSON.stringify(JSON.parse(line), (_, value: unknown) => {
    if (typeof value === 'number') return Number(value.toPrecision(14))
    return value && typeof value === 'object' && !Array.isArray(value) ? Object.entries(value).sort() : value
  })

/** LSNs and the tuples' strings, which every format spells alike. */
const lsnAndNames: Essence = (line) => line.match(/(?<=lsn: )\d+|(customer|renamed)-\d+/g)?.join('\n')

async function digest(dir: string, essence: Essence): Promise<string> {
  const hash = createHash('sha1')
  let lines = 0
  for await (const line of createInterface({input: createReadStream(join(dir, 'stdout'))})) {
    const kept = line === '' ? undefined : essence(line)
    if (kept === undefined) continue
    hash.update(`${kept}\n`)
    lines++
  }
  return lines === 0 ? '' : hash.digest('hex')
}

export async function benchReading(bench: Bench): Promise<void> {
  const {xlog, fullSnap} = workloadOf(bench)
  const [ourDir, peerDir] = [newFolder(bench), newFolder(bench)]
  const race = (ours: CommandLine, peer: CommandLine) =>
    sideBySide(
      bench.runs,
      () => measureOnce(ours, ourDir),
      () => measureOnce(peer, peerDir),
    )
  const compareCat = async (work: string, ours: string[], peer: string[], essence: Essence, times: number) => {
    const costs = await race(ctl('cat', ...ours), ['tarantoolctl', 'cat', ...peer])
    requireSame(work, await digest(ourDir, essence), await digest(peerDir, essence))
    printFaster(work, costs, times, MEMORY_TARGET_MB)
  }

  await compareCat('`cat` as json', [xlog, '--format=json'], [xlog, '--format=json'], jsonRecord, 10)
  await compareCat('`cat` as yaml', [xlog, '--format=yaml'], [xlog], lsnAndNames, 10)
  await compareCat('`cat`, the default line (peer: its default, yaml)', [xlog], [xlog], lsnAndNames, 10)
  await compareCat(
    '`cat` of the snapshot as json',
    [fullSnap, '--format=json'],
    [fullSnap, '--format=json'],
    jsonRecord,
    8,
  )
  await compareCat(
    '`cat --from 22 --to 26`',
    [xlog, '--from=22', '--to=26'],
    [xlog, '--from=22', '--to=27'],
    lsnAndNames,
    3,
  )

  const costs = await race(ctl('verify', xlog, '--json'), [
    process.execPath,
    join(installRoot, 'bench/checksum-pass.js'),
    xlog,
  ])
  const output = (dir: string) => readFileSync(join(dir, 'stdout'), 'utf8')
  requireSame('verify', /"rows": (\d+)/.exec(output(ourDir))?.[1] ?? '', output(peerDir))
  printWithin('`verify` (peer: a bare checksum pass in Node)', costs, 2)
}
