import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {installRoot} from '../src/system/installation.js'
import {ctl, measureOnce, newFolder, requireSame, sideBySide, type Bench, type CommandLine} from './measure.js'
import {printFaster, printWithin} from './report.js'
import {lsnsAndStrings, requireSameRows, wholeJsonRecord, type Essence} from './same-rows.js'
import {workloadOf} from './workload.js'

/** Past this, the peer's output takes gigabytes and many minutes. */
const MAX_COMPARED_ROWS = 1_000_000

export async function benchReading(bench: Bench): Promise<void> {
  const {xlog, fullSnap} = workloadOf(bench)
  const dir = newFolder(bench)

  // Timed runs write to /dev/null, so that the disk is not what is measured.
  const race = (ours: CommandLine, peer: CommandLine, runs = bench.runs) =>
    sideBySide(
      runs,
      () => measureOnce(ours, dir, '/dev/null'),
      () => measureOnce(peer, dir, '/dev/null'),
    )
  const outputOf = (command: CommandLine) => {
    const path = join(newFolder(bench), 'stdout')
    measureOnce(command, dir, path)
    return path
  }
  const compareCat = async (work: string, ours: string[], peer: string[], essence: Essence) => {
    const commands: [CommandLine, CommandLine] = [ctl('cat', ...ours), ['tarantoolctl', 'cat', ...peer]]
    const costs = await race(...commands)
    if (bench.rows <= MAX_COMPARED_ROWS) await requireSameRows(outputOf(commands[0]), outputOf(commands[1]), essence)
    printFaster(work, costs)
  }

  const json = '--format=json'
  await compareCat('`cat` as json', [xlog, json], [xlog, json], wholeJsonRecord)
  await compareCat('`cat` as yaml', [xlog, '--format=yaml'], [xlog], lsnsAndStrings)
  if (bench.rows <= MAX_COMPARED_ROWS) {
    await compareCat('`cat`, the default line (peer: its default, yaml)', [xlog], [xlog], lsnsAndStrings)
  }
  await compareCat('`cat` of the snapshot as json', [fullSnap, json], [fullSnap, json], wholeJsonRecord)
  await compareCat(
    '`cat --from 22 --to 26`',
    [xlog, '--from=22', '--to=26'],
    [xlog, '--from=22', '--to=27'],
    lsnsAndStrings,
  )

  const verify = ctl('verify', xlog, '--json')
  const barePass: CommandLine = [process.execPath, join(installRoot, 'bench/checksum-pass.js'), xlog]
  const [report, blocks] = [verify, barePass].map((command) => readFileSync(outputOf(command), 'utf8'))
  requireSame('verify', /"rows": (\d+)/.exec(report!)?.[1] ?? '', blocks!)
  printWithin('`verify` (peer: a bare checksum pass in Node)', await race(verify, barePass, bench.runs * 3))
}
