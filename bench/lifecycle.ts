import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {ctl, measureOnce, newFolder, requireSame, sideBySide, type Bench} from './measure.js'
import {printFaster, printWithin} from './report.js'

const INSTANCES = 20

function makeSite(bench: Bench, names: string[]): string {
  const dir = newFolder(bench)
  const settings = ['pid_file', 'wal_dir', 'memtx_dir', 'vinyl_dir', 'log'].map(
    (key) => `${key} = '${join(dir, 'var')}'`,
  )
  const config = `default_cfg = {${settings.join(', ')}, feedback_enabled = false}\ninstance_dir = '${join(dir, 'instances')}'\n`
  writeFileSync(join(dir, '.tarantoolctl'), config)
  mkdirSync(join(dir, 'instances'))
  for (const name of names) writeFileSync(join(dir, 'instances', `${name}.lua`), 'box.cfg{}\n')
  return dir
}

export async function benchLifecycle(bench: Bench): Promise<void> {
  const names = Array.from({length: INSTANCES}, (_, number) => `app${number}`)
  const dir = makeSite(bench, names)
  const runs = bench.runs * 5
  const bareNode = () => measureOnce([process.execPath, '-e', '0'], dir)

  const startEmpty = () => {
    rmSync(join(dir, 'var'), {recursive: true, force: true})
    const cost = measureOnce(ctl('start', 'app0', '--engine=bundled'), dir)
    measureOnce(ctl('stop', 'app0'), dir)
    return cost
  }
  try {
    printWithin(
      '`start` of an empty bundled instance (peer: `node -e 0`)',
      await sideBySide(runs, startEmpty, bareNode),
      8,
    )
    measureOnce(ctl('start', '--all', '--engine=tarantool'), dir)
    const status = () => measureOnce(ctl('status', 'app0'), dir)
    printWithin('`status NAME` (peer: `node -e 0`)', await sideBySide(runs, status, bareNode), 2.5)

    const loop = 'for name; do tarantoolctl status "$name" || exit; done'
    const listAll = () => {
      const cost = measureOnce(ctl('status'), dir)
      requireSame(
        'status',
        String(readFileSync(join(dir, 'stdout'), 'utf8').match(/ running /g)?.length),
        String(INSTANCES),
      )
      return cost
    }
    const costs = await sideBySide(bench.runs, listAll, () => measureOnce(['sh', '-c', loop, 'sh', ...names], dir))
    printFaster(`\`status\` of ${INSTANCES} instances (peer: a tarantoolctl loop)`, costs, 4)
  } finally {
    measureOnce(ctl('stop', '--all'), dir)
  }
}
