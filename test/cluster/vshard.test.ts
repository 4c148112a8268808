import {readFileSync, symlinkSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {isLike26, isTarantool3} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {makeTtSite} from '../support/tt-site.js'

/** A checkout of tarantool/vshard. */
const VSHARD = process.env.CTL_TEST_VSHARD

const APP = `
function put(id, bucket) return box.space.items:replace{id, bucket} end
function count() return box.space.items:count() end
require('fiber').create(function()
  while box.info.ro do require('fiber').sleep(0.05) end
  box.once('items', function()
    local items = box.schema.space.create('items', {format = {{'id', 'unsigned'}, {'bucket_id', 'unsigned'}}})
    items:create_index('pk')
    items:create_index('bucket_id', {parts = {'bucket_id'}, unique = false})
  end)
end)`

const CONFIG = `credentials: {users: {rep: {password: pw, roles: [super]}, shard: {password: 'p@ss:w/rd', roles: [sharding]}}}
iproto:
  listen: [{uri: 'unix/:./{{ instance_name }}.sock'}]
  advertise: {peer: {login: rep}, sharding: {login: shard}}
sharding: {bucket_count: 60}
replication: {failover: manual}
app: {file: app.lua}
groups:
  all:
    replicasets:
      a: {sharding: {roles: [storage]}, leader: a1, instances: {a1: {}, a2: {}}}
      b: {sharding: {roles: [storage], weight: 1}, leader: b1, instances: {b1: {}, b2: {}}}
      r: {sharding: {roles: [router]}, leader: router, instances: {router: {}}}
`

const INSTANCES = 'a1:\na2:\nb1:\nb2:\nrouter:\n'

const SCRIPT = `
vshard = require('vshard')
local name = os.getenv('TARANTOOL_INSTANCE_NAME')
local function uuid(text) return ('00000000-0000-4000-8000-0000000000%s'):format(text) end
local config = {bucket_count = 60, sharding = {}, replication_connect_quorum = 0}
for _, set in ipairs({'a', 'b'}) do
  local replicas = {}
  for at = 1, 2 do
    replicas[uuid(set .. at)] = {name = set .. at, uri = 'rep:pw@unix/:./' .. set .. at .. '.sock', master = at == 1}
  end
  config.sharding[uuid(set .. 0)] = {replicas = replicas}
end
if _TARANTOOL < '2.7' and not _TARANTOOL:find('^2%.1%d') then config.feedback_enabled = false end
function reweigh(weight)
  config.sharding[uuid('b0')].weight = weight
  vshard.storage.cfg(config, uuid(name))
end
if name == 'router' then vshard.router.cfg(config) else
  config.listen = 'unix/:./' .. name .. '.sock'
  vshard.storage.cfg(config, uuid(name))
  if name:find('1') then box.once('grant', function() box.schema.user.grant('rep', 'super') end) end
end
dofile('app.lua')`

const LOAD = `
acknowledged, is_loading = 0, true
require('fiber').create(function()
  while is_loading do
    local id = acknowledged + 1
    local sent, row = pcall(vshard.router.callrw, id % 60 + 1, 'put', {id, id % 60 + 1}, {timeout = 1})
    if sent and row then acknowledged = id end
    require('fiber').sleep(0.002)
  end
end)`

/** Holds the rebalance up in the middle of a bucket, until `is_open` is set. */
const GATE = `
local receive = vshard.storage.bucket_recv
is_open = false
vshard.storage.bucket_recv = function(...)
  while not is_open do require('fiber').sleep(0.01) end
  return receive(...)
end`

const LOST = `
local lost = {}
for id = 1, $COUNT do
  if not vshard.router.callrw(id % 60 + 1, 'box.space.items:get', {id}, {timeout = 20}) then table.insert(lost, id) end
end
return #lost`

const TOTAL = `
local total = 0
for _, result in pairs(assert(vshard.router.map_callrw('count', {}, {timeout = 20}))) do total = total + result[1] end
return total`

/** Ends the load. The write that was under way may have been made without being acknowledged. */
async function expectEveryRowOnce(value) {
  await waitFor(async () => (await value('router', 'acknowledged')) > 120)
  const count = await value('router', 'is_loading = false return acknowledged')
  expect(await value('router', LOST.replace('$COUNT', count))).toBe(0)
  await waitFor(async () => [count, count + 1].includes(await value('router', TOTAL)))
}

/** `others` has the engines of the instances that do not run on `engine`. */
async function startCluster(engine, kind, others = {}) {
  const own = kind === 'YAML' ? {'apps/shop/config.yaml': CONFIG} : {'apps/shop/init.lua': SCRIPT}
  const files = {...own, 'apps/shop/app.lua': APP, 'apps/shop/instances.yml': INSTANCES}
  const site = makeTtSite(files, {CTL_ENGINE: engine})
  symlinkSync(join(VSHARD, 'vshard'), site.path('apps/shop/vshard'))
  const start = (name) => site.must('start', `shop:${name}`, '--engine', others[name] ?? engine)
  if (Object.keys(others).length === 0) await site.must('start', 'shop')
  else await Promise.all(['a1', 'a2', 'b1', 'b2', 'router'].map(start))
  const value = async (name, lua) => (await site.value(`shop:${name}`, lua))[0]
  return {site, value, storages: async () => (await site.statuses()).flatMap(({sharding}) => sharding.storage ?? [])}
}

test('bootstrap says so where there is no router', async () => {
  const site = makeTtSite({'apps/shop/init.lua': 'box.cfg{}', 'apps/shop/instances.yml': 'a:\nb:\n'})
  expect(await site.ctl(['bootstrap', 'shop'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('no vshard'),
  })
})

const SETUPS = [
  ['bundled', 'YAML'],
  ['bundled', 'scripts'],
  ['tarantool', isTarantool3 ? 'YAML' : 'scripts'],
]

for (const [engine, kind] of VSHARD ? SETUPS : []) {
  test(`on ${engine} with ${kind}, two shards are restarted under load, backed up in a rebalance and restored`, async () => {
    const {site, value, storages} = await startCluster(engine, kind)
    expect(await site.must('bootstrap', 'shop')).toContain('bootstrapped: 60 buckets on 2 shards')
    expect(await site.must('status', 'shop:router', 'shop:a1')).toMatch(/router to 60 buckets[^]*storage of 30 buckets/)
    await value('router', LOAD)
    await site.must('restart', '--rolling', 'shop:a1', 'shop:a2', 'shop:b1', 'shop:b2')
    await site.must('rejoin', 'shop:a2')
    await site.must('upgrade', 'shop')

    await value('b1', GATE)
    if (kind === 'YAML') {
      site.write('apps/shop/config.yaml', CONFIG.replace('weight: 1', 'weight: 3'))
      await site.must('reload', 'shop')
    } else for (const name of ['b1', 'a1']) await value(name, 'reweigh(3)')
    await waitFor(async () => {
      for (const name of ['a1', 'b1']) await value(name, 'vshard.storage.rebalancer_wakeup()')
      return (await site.must('status', 'shop:a1')).includes('rebalancing')
    })
    const isPaused = async () => (await site.must('status', 'shop:a1')).includes('rebalancer off')
    const killed = site.ctl(['backup', 'shop', '--out', 'killed'])
    await waitFor(isPaused)
    killed.kill('SIGKILL')
    await waitFor(async () => (await storages()).every(({isRebalancerOn}) => isRebalancerOn))

    expect(await site.ctl(['backup', 'shop', '--repo', 'repo', '--timeout', '0.2'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('buckets are still moving'),
    })

    const count = await value('router', 'acknowledged')
    const backup = site.must('backup', 'shop', '--out', 'copy')
    await waitFor(isPaused)
    expect(await value('a1', 'vshard.storage.rebalancing_is_in_progress()')).toBe(true)
    await value('b1', 'is_open = true')
    expect(await backup).toContain('60 buckets, each exactly once')
    expect((await storages()).map(({isRebalancerOn}) => isRebalancerOn)).toEqual([true, true, true, true])

    await site.must('stop', 'shop')
    await site.must('restore', 'copy', 'shop', '--force')
    await site.must('start', 'shop')
    expect(await site.must('bootstrap', 'shop')).toContain('already bootstrapped')
    expect(count).toBeGreaterThan(60)
    expect(await value('router', LOST.replace('$COUNT', count))).toBe(0)
    await waitFor(async () => (await site.ctl(['status', '--replication'])).exitCode === 0)
  }, 240_000)

  test(`on ${engine} with ${kind}, a bootstrap that was cut short is not taken for complete`, async () => {
    const {site, value} = await startCluster(engine, kind)
    await waitFor(() => value('a1', 'vshard.storage.bucket_force_create(1, 30)'))
    const refused = await site.ctl(['bootstrap', 'shop'])
    expect(refused).toMatchObject({exitCode: 1, stderr: expect.stringContaining('buckets 31-60 are on no shard')})
    expect((await site.ctl(['backup', 'shop', '--out', 'copy'])).stderr).toContain('buckets 31-60 are on no shard')
    expect(await site.must('bootstrap', 'shop', '--force')).toContain('bootstrapped: 60 buckets')
  })
}

for (const [engine] of VSHARD ? SETUPS.filter(([, kind]) => kind === 'YAML') : []) {
  test(`on ${engine}, a shard changes its master and a third is added under load, and no row is lost`, async () => {
    const {site, value, storages} = await startCluster(engine, 'YAML')
    await site.must('bootstrap', 'shop')
    await value('router', LOAD)
    await site.must('promote', 'shop:a2')
    await waitFor(async () => (await value('router', `vshard.router.info().replicasets.a.master.name`)) === 'a2')

    const third = '      c: {sharding: {roles: [storage]}, leader: c1, instances: {c1: {}}}\n'
    site.write('apps/shop/config.yaml', readFileSync(site.path('apps/shop/config.yaml'), 'utf8') + third)
    site.write('apps/shop/instances.yml', `${INSTANCES}c1:\n`)
    await site.must('start', 'shop:c1')
    await site.must('reload', 'shop')
    await waitFor(async () => {
      for (const name of ['a2', 'b1', 'c1']) await value(name, 'vshard.storage.rebalancer_wakeup()')
      return (await storages()).every(({active}) => active === 20)
    })
    await expectEveryRowOnce(value)
    expect(await site.must('metrics', 'shop')).toMatch(/^tarantool_up\{.*shop:c1.*\} 1$/m)
    expect(await site.must('top', 'shop')).toMatch(/shop:a2[^]*shop:c1[^]*shop:router/)
  }, 240_000)
}

for (const routerEngine of VSHARD && isLike26('tarantool') ? ['bundled', 'tarantool'] : []) {
  test(`buckets move between a shard on tarantool and a bundled one, with a ${routerEngine} router`, async () => {
    const {site, value, storages} = await startCluster('bundled', 'scripts', {
      a1: 'tarantool',
      b2: 'tarantool',
      router: routerEngine,
    })
    await site.must('bootstrap', 'shop')
    await value('router', LOAD)
    for (const [weight, buckets] of [
      [3, [15, 15, 45, 45]],
      [0.5, [40, 40, 20, 20]],
    ]) {
      for (const name of ['b1', 'a1']) await value(name, `reweigh(${weight})`)
      await waitFor(async () => {
        for (const name of ['a1', 'b1']) await value(name, 'vshard.storage.rebalancer_wakeup()')
        return String((await storages()).map(({active}) => active)) === String(buckets)
      })
    }
    await expectEveryRowOnce(value)
    await waitFor(async () => (await site.ctl(['status', '--replication'])).exitCode === 0)
  }, 240_000)
}
