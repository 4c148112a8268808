import {mkdirSync, readFileSync, renameSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {groupDigits} from '../src/print/text/counts.js'
import {ctl, luaScript, measureOnce, newFolder, type Bench} from './measure.js'
import {formatCost, printLine} from './report.js'
import {folderWith, workloadOf} from './workload.js'

const CONFIG = `default_cfg = {pid_file = '.', log = '.', wal_dir = '.', memtx_dir = '.', vinyl_dir = '.'}
instance_dir = 'instances'`

function backUp(dir: string) {
  const cost = measureOnce(ctl('backup', 'bench', '--repo', 'repository', '--json'), dir)
  const {storedBytes} = JSON.parse(readFileSync(join(dir, 'stdout'), 'utf8')) as {storedBytes: number}
  return {storedBytes, text: `${groupDigits(storedBytes)} bytes, ${formatCost(cost)}`}
}

/** Between the two backups, the server changes one tuple in a hundred and writes a new snapshot. */
export function benchRepository(bench: Bench): Promise<void> {
  const dir = newFolder(bench)
  renameSync(folderWith(bench, workloadOf(bench).fullSnap), join(dir, 'bench'))
  mkdirSync(join(dir, 'instances'))
  writeFileSync(join(dir, 'instances/bench.lua'), 'box.cfg{}')
  writeFileSync(join(dir, '.tarantoolctl'), CONFIG)
  const first = backUp(dir)
  measureOnce(luaScript('tarantool', 'change.lua'), join(dir, 'bench'))
  const second = backUp(dir)
  const share = second.storedBytes / first.storedBytes
  printLine({
    work: '`backup --repo` after 1% of change (peer: the first)',
    ours: second.text,
    peer: first.text,
    ratio: `${(share * 100).toFixed(1)}% of the bytes`,
  })
  return Promise.resolve()
}
