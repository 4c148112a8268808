import {mkdirSync, writeFileSync} from 'node:fs'
import {loadavg} from 'node:os'
import {join} from 'node:path'
import {ctl, measureOnce, newFolder, requireSame, type Bench, type Engine} from './measure.js'
import {printLine} from './report.js'
import {Client} from '../src/iproto/client.js'
import {decodeValue} from '../src/msgpack/values.js'

const NAMES = ['a', 'b']

/** Each member tries a write every millisecond, and stamps it with its id and the machine's clock. */
const scriptOf = (dir: string, name: string) => `
  local fiber, clock = require('fiber'), require('clock')
  box.cfg{listen = 'unix/:${dir}/${name}.sock', read_only = ${String(name !== 'a')}, replication_timeout = 0.2,
          replication = {${NAMES.map((peer) => `'unix/:${dir}/${peer}.sock'`).join(', ')}}}
  if not box.info.ro then
    box.schema.user.grant('guest', 'super')
    box.schema.space.create('stamps'):create_index('primary')
  end
  fiber.create(function()
    while true do
      fiber.sleep(0.001)
      pcall(function() box.space.stamps:insert{math.floor(clock.monotonic() * 1e6), box.info.id} end)
    end
  end)
`

const PAUSES = `
  require('fiber').sleep(0.1)
  local pauses, last = {}, nil
  for _, row in box.space.stamps:pairs() do
    if last and last[2] ~= row[2] then table.insert(pauses, tonumber(row[1] - last[1]) / 1000) end
    last = row
  end
  return pauses
`

async function measurePauses(bench: Bench, engine: Engine, count: number): Promise<number[]> {
  const dir = newFolder(bench)
  const paths = ['pid_file', 'wal_dir', 'memtx_dir', 'vinyl_dir', 'log'].map((key) => `${key} = 'var'`).join(', ')
  writeFileSync(
    join(dir, '.tarantoolctl'),
    `default_cfg = {${paths}, feedback_enabled = false}\ninstance_dir = 'instances'\n`,
  )
  mkdirSync(join(dir, 'instances'))
  for (const name of NAMES) writeFileSync(join(dir, 'instances', `${name}.lua`), scriptOf(dir, name))
  try {
    measureOnce(ctl('start', '--all', `--engine=${engine}`), dir)
    for (let turn = 1; turn <= count; turn++) measureOnce(ctl('promote', NAMES[turn % 2]!), dir)
    const client = await Client.connect({address: {path: join(dir, 'a.sock')}})
    const [pauses] = decodeValue(await client.eval(PAUSES).finally(() => client.close())) as [number[]]
    requireSame('changes of the writer', String(pauses.length), String(count))
    return pauses.sort((a, b) => a - b)
  } finally {
    measureOnce(ctl('stop', '--all'), dir)
  }
}

export async function benchSwitchover(bench: Bench): Promise<void> {
  for (const engine of ['bundled', 'tarantool'] as const) {
    const pauses = await measurePauses(bench, engine, bench.runs * 3)
    const [median, longest] = [pauses[pauses.length >> 1]!, pauses.at(-1)!]
    printLine({
      work: `pause of writes in \`promote\` on ${engine} (load average ${loadavg()[0]!.toFixed(1)})`,
      ours: `${median.toFixed(0)} ms, at most ${longest.toFixed(0)} ms`,
      peer: '',
      ratio: '',
    })
  }
}
