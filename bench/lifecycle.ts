import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {ctl, measureOnce, newFolder, requireSame, sideBySide, type Bench, type Cost} from './measure.js'
import {printFaster, printWithin} from './report.js'

const INSTANCES = 20
const MANY_INSTANCES = 100

export function makeSite(bench: Bench, names: string[], script = 'box.cfg{}'): string {
  const dir = newFolder(bench)
  const settings = ['pid_file', 'wal_dir', 'memtx_dir', 'vinyl_dir', 'log'].map(
    (key) => `${key} = '${join(dir, 'var')}'`,
  )
  const config = `default_cfg = {${settings.join(', ')}, feedback_enabled = false}\ninstance_dir = '${join(dir, 'instances')}'\n`
  writeFileSync(join(dir, '.tarantoolctl'), config)
  mkdirSync(join(dir, 'instances'))
  for (const name of names) writeFileSync(join(dir, 'instances', `${name}.lua`), script)
  return dir
}

/** An application of a tt environment, with a replica set for each name. */
function makeClusterSite(bench: Bench, names: string[]): string {
  const dir = newFolder(bench)
  const sets = names.map((name) => `      set-${name}: {instances: {${name}: {}}}\n`).join('')
  mkdirSync(join(dir, 'apps/shop'), {recursive: true})
  writeFileSync(join(dir, 'tt.yaml'), 'env: {instances_enabled: apps}\n')
  writeFileSync(join(dir, 'apps/shop/instances.yml'), names.map((name) => `${name}:\n`).join(''))
  writeFileSync(join(dir, 'apps/shop/config.yaml'), `groups:\n  all:\n    replicasets:\n${sets}`)
  return dir
}

const namesOf = (count: number) => Array.from({length: count}, (_, number) => `app${number}`)

function listRunning(dir: string, count: number): Cost {
  const cost = measureOnce(ctl('status'), dir)
  requireSame('status', String(readFileSync(join(dir, 'stdout'), 'utf8').match(/ running /g)?.length), String(count))
  return cost
}

async function benchManyInstances(bench: Bench, kind: string, dir: string, one: string): Promise<void> {
  try {
    measureOnce(ctl('start', '--all', '--timeout=600'), dir)
    const costs = await sideBySide(
      bench.runs * 5,
      () => listRunning(dir, MANY_INSTANCES),
      () => measureOnce(ctl('status', one), dir),
    )
    printWithin(`\`status\` of ${MANY_INSTANCES}, ${kind} (peer: of one)`, costs)
  } finally {
    measureOnce(ctl('stop', '--all', '--timeout=600'), dir)
  }
}

export async function benchLifecycle(bench: Bench): Promise<void> {
  await benchFewInstances(bench)
  const names = namesOf(MANY_INSTANCES)
  await benchManyInstances(bench, 'scripts', makeSite(bench, names), 'app0')
  await benchManyInstances(bench, 'cluster YAML', makeClusterSite(bench, names), 'shop:app0')
}

async function benchFewInstances(bench: Bench): Promise<void> {
  const names = namesOf(INSTANCES)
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
    )
    measureOnce(ctl('start', '--all', '--engine=tarantool'), dir)
    const status = () => measureOnce(ctl('status', 'app0'), dir)
    printWithin('`status NAME` (peer: `node -e 0`)', await sideBySide(runs, status, bareNode))

    const loop = 'for name; do tarantoolctl status "$name" || exit; done'
    const listAll = () => listRunning(dir, INSTANCES)
    const costs = await sideBySide(bench.runs, listAll, () => measureOnce(['sh', '-c', loop, 'sh', ...names], dir))
    printFaster(`\`status\` of ${INSTANCES} instances (peer: a tarantoolctl loop)`, costs)
  } finally {
    measureOnce(ctl('stop', '--all'), dir)
  }
}
