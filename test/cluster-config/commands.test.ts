import {readFileSync, writeFileSync} from 'node:fs'
import {describe, expect, test} from 'vitest'
import {describeOnBothEngines, isTarantool3} from '../support/engines.js'
import {makeSite} from '../support/site.js'
import {makeTtSite} from '../support/tt-site.js'
import {comparable} from './answers.js'
import {randomConfig} from './random-config.js'

const CONFIG = `config: {context: {key: {from: env, env: KEY}}}
credentials:
  users:
    copier: {password: hunter1, roles: [replication]}
iproto:
  listen: [{uri: 'unix/:./{{ instance_name }}.sock'}]
  advertise: {peer: {login: copier}}
replication: {failover: manual, timeout: 0.1}
app:
  file: app.lua
  cfg: {greeting: 'hi {{ context.key }}', dsn: 'pg://u:hunter3@db/x', api_token: hunter4, fails: no}
groups:
  g:
    replicasets:
      r:
        leader: a
        instances:
          a: {log: {level: 6}}
          b: {}
`
const APP = `local cfg = require('config'):get('app.cfg')
assert(not cfg.fails, 'the app objects')
if cfg.pins then box.cfg{readahead = 16320} end`

function makeShop(engine: string) {
  const files = {'apps/shop/config.yaml': CONFIG, 'apps/shop/instances.yml': 'a:\nb:\n', 'apps/shop/app.lua': APP}
  const site = makeTtSite(files, {CTL_ENGINE: engine, KEY: 'hunter2'})
  const edit = (...pairs: [string, string][]) =>
    site.write(
      'apps/shop/config.yaml',
      pairs.reduce((text, pair) => text.replace(...pair), CONFIG),
    )
  return {...site, edit}
}

const reportOf = (stdout: string) => JSON.parse(stdout).instances[0]

describe.each(['bundled', ...(isTarantool3 ? ['tarantool'] : [])])('a cluster config on %s', (engine) => {
  test('config tells each value and its origin, and masks secrets', async () => {
    const site = makeShop(engine)
    const {stdout} = await site.ctl(['config', 'shop:a'], {env: {TT_SNAPSHOT_COUNT: '5'}})
    expect(stdout).toMatch(/^log\.level +apps\/shop\/config\.yaml:18:21 \(instance\) +6$/m)
    expect(stdout).toMatch(/^snapshot\.count +\$TT_SNAPSHOT_COUNT +5$/m)
    expect(stdout).toMatch(/^wal\.mode +default +write$/m)
    expect(stdout).toMatch(/^leader .* a$/m)
    expect(stdout + (await site.must('config', 'shop', '--json'))).not.toContain('hunter')
    const {values, origins} = reportOf(await site.must('config', 'shop:b', '--json', '--show-secrets'))
    expect(values.app.cfg.greeting).toBe('hi hunter2')
    expect(origins['wal.dir']).toEqual({kind: 'env', name: 'TT_WAL_DIR_DEFAULT', setBy: site.path('tt.yaml')})
  })

  test('check names the place of a mistake, and what the engine lacks', async () => {
    const site = makeShop(engine)
    expect(await site.must('check', 'shop:a')).toBe('shop:a: ok')
    site.edit(['level: 6', 'levle: 6'])
    const typo = await site.ctl(['check', 'shop:a', '--json'])
    expect(typo.exitCode).toBe(1)
    expect(reportOf(typo.stdout).problems).toMatchObject([{line: 18, column: 21, suggestion: 'did you mean level?'}])
    site.edit(['b: {}', 'b: {flightrec: {enabled: true}}'])
    expect((await site.ctl(['check', 'shop:b'])).stderr).toMatch(/^error: .*config\.yaml:19:27: .*flightrec\.enabled/)
    site.edit(['leader: a', ''], ['app.lua', 'gone.lua'])
    expect((await site.ctl(['check', 'shop:b'])).stderr).toMatch(
      /no instance of r takes writes[^]*gone\.lua, which does not exist/,
    )
  })

  test('reload applies an edit, and fails unless all of it took effect', async () => {
    const site = makeShop(engine)
    // The variable of the context is the server's own by then.
    const reload = (name = 'shop') => site.ctl(['reload', name], {env: {KEY: undefined}})
    const settingOf = async (name: string, lua: string) =>
      (await site.must('eval', name, '-e', `return ${lua}`)).replace(/^---\n- |\n\.\.\.\s*$/g, '')
    expect(await reload()).toMatchObject({exitCode: 2, stderr: expect.stringContaining('is not running')})
    await site.must('start', 'shop')

    site.edit(['leader: a', 'leader: b'], ['level: 6', 'level: 4'])
    expect((await reload('shop:b')).stderr).toContain('not reloaded, as shop:a still takes writes')
    expect(reportOf(await site.must('config', 'shop:a', '--json')).stale).toEqual(['log.level'])
    expect(await reload()).toMatchObject({
      exitCode: 0,
      stdout: 'shop:a: reloaded; changed log.level\nshop:b: reloaded; no option changed',
    })
    expect([await settingOf('shop:a', 'box.info.ro'), await settingOf('shop:b', 'box.info.ro')]).toEqual([
      'true',
      'false',
    ])

    site.edit(['b: {}', 'b: {app: {file: gone.lua}}'])
    expect((await reload()).stderr).toContain('shop:a: not reloaded, as the config is wrong for shop:b')
    expect(await settingOf('shop:a', 'box.cfg.log_level')).toBe('4')

    site.edit(['leader: a', 'leader: b'], ['b: {}', 'b: {wal: {mode: fsync}}'])
    expect(await reload('shop:b')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/wal.mode[^]*ctl restart shop:b/),
    })

    site.edit(
      ['leader: a', 'leader: b'],
      ['fails: no', 'pins: yes'],
      ['  advertise', '  readahead: 20000\n  advertise'],
    )
    expect(await reload('shop:a')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('kept the old value of iproto.readahead'),
    })

    site.edit(['leader: a', 'leader: b'], ['fails: no', 'fails: yes'])
    expect(await reload('shop:a')).toMatchObject({exitCode: 1, stderr: expect.stringContaining('the app objects')})

    site.edit(['leader: a', 'leader: b'], ['b: {}', 'b: {console: {socket: moved.control}}'])
    expect(await reload('--all')).toMatchObject({exitCode: 2, stderr: expect.stringContaining('shop:b runs, but')})
  })
})

if (isTarantool3) {
  const seeds = Array.from({length: Number(process.env.CTL_TEST_ROUNDS ?? 2)}, (_, at) => at + 1)
  test.each(seeds)("config agrees with require('config'):get() on tarantool: seed %i", async (seed) => {
    const {files, env} = randomConfig(seed, {isRunnable: true})
    const inApp = Object.entries({...files, 'instances.yml': 'i1:'}).map(([name, text]) => [`apps/x/${name}`, text])
    const site = makeTtSite(Object.fromEntries(inApp), {...env, CTL_ENGINE: 'tarantool'})
    const {values} = reportOf(await site.must('config', 'x', '--json', '--show-secrets'))
    await site.must('start', 'x')
    await site.must(
      'eval',
      'x',
      '-e',
      "local file = io.open('got.json', 'w') file:write(require('json').encode(require('config'):get())) file:close()",
    )
    expect(comparable(values)).toEqual(comparable(JSON.parse(readFileSync(site.path('apps/x/got.json'), 'utf8'))))
    await site.must('reload', 'x')
  })
}

describeOnBothEngines('a script', (engine) => {
  test('config shows its options, and reload applies default_cfg', async () => {
    const script = '\nbox.cfg{net_msg_max = 100, checkpoint_count = #arg + 3}'
    const site = makeSite(engine, {a: script}, 'net_msg_max = 50, readahead = 20000')
    const stopped = reportOf((await site.ctl(['config', 'a', '--json'])).stdout)
    expect(stopped.values).toMatchObject({net_msg_max: 100, readahead: 20000, wal_dir: site.dataDir('a')})
    expect(stopped.origins).toMatchObject({
      net_msg_max: {path: site.path('instances/a.lua'), line: 2},
      readahead: {path: site.config, line: 1},
    })

    await site.start('a')
    writeFileSync(site.config, readFileSync(site.config, 'utf8').replace('20000', '30000'))
    expect(reportOf((await site.ctl(['config', 'a', '--json'])).stdout)).toMatchObject({
      values: {checkpoint_count: 3, wal_mode: 'write'},
      stale: ['readahead'],
    })
    expect(await site.ctl(['reload', 'a'])).toMatchObject({exitCode: 0, stdout: 'a: reloaded; changed readahead'})
    site.write('a', `${script} print(1)`)
    expect(await site.ctl(['reload', 'a'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('has changed since it started'),
    })
  })
})

test('a script of a tt application shows its variables, and cannot reload an edit', async () => {
  const site = makeTtSite({'apps/a.lua': 'box.cfg{}'}, {CTL_ENGINE: 'bundled', TT_READAHEAD: '20000'})
  expect((await site.ctl(['config', 'a'], {env: {TT_REPLICATION: 'u:hunter@db:1'}})).stdout).toMatch(
    /^replication +\$TT_REPLICATION +\["u:\*\*\*@db:1"\]$/m,
  )
  await site.must('start', 'a')
  await site.must('reload', 'a')
  site.write('apps/a.lua', 'box.cfg{readahead = 30000}')
  expect(await site.ctl(['reload', 'a'])).toMatchObject({exitCode: 1, stderr: expect.stringContaining('ctl restart a')})
})
