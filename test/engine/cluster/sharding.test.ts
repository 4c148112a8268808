import {readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {stringify} from 'yaml'
import {makeTtSite} from '../../support/tt-site.js'
import {cluster, clusterSite, describeClusterEngines} from './site.js'

const VSHARD = {'vshard.lua': readFileSync(join(import.meta.dirname, 'recording-vshard.lua'))}
const PASSWORD = 'p@ss:w/rd'
const UUID = '00000000-0000-4000-8000-0000000000b1'

function sharded({global = {}, a = {}, b = {}, userRoles = ['mover']} = {}) {
  return {
    credentials: {roles: {mover: {roles: ['sharding']}}, users: {shard: {password: PASSWORD, roles: userRoles}}},
    iproto: {listen: [{uri: 'unix/:./{{ instance_name }}.sock'}], advertise: {sharding: {login: 'shard'}}},
    ...global,
    groups: {
      all: {
        replicasets: {
          a: {sharding: {roles: ['storage', 'router', 'rebalancer']}, instances: {a1: {}}, ...a},
          b: {
            sharding: {roles: ['storage'], weight: 2.5, lock: true},
            instances: {
              b1: {database: {instance_uuid: UUID}, sharding: {zone: 7}},
              b2: {iproto: {advertise: {sharding: {uri: 'unix/:./other.sock', login: 'ann', password: 'own'}}}},
            },
            ...b,
          },
          r: {sharding: {roles: ['router']}, instances: {r1: {}}},
          plain: {instances: {p1: {}}},
        },
      },
    },
  }
}

const address = (name) => ({uri: `unix/:./${name}.sock`, login: 'shard', password: PASSWORD})
const GRANTS = `
  local grants = {}
  for _, grant in ipairs(box.schema.role.info('sharding')) do table.insert(grants, table.concat(grant, ' ')) end
  table.sort(grants)
  return table.concat(grants, ', ')`
const STORAGE_GRANTS = 'execute function vshard.storage.call, execute role replication'

describeClusterEngines('sharding', (engine) => {
  test('gives vshard the whole cluster before the application runs, and again at a reload', async () => {
    const global = {sharding: {bucket_count: 60, rebalancer_mode: 'manual'}, app: {file: 'app.lua'}}
    const site = clusterSite(engine, sharded({global}), {...VSHARD, 'app.lua': 'seen = #vshard.calls'})
    const a = await site.start('a1')
    const cfg = {
      box_cfg_mode: 'manual',
      schema_management_mode: 'manual_access',
      identification_mode: 'name_as_key',
      bucket_count: 60,
      discovery_mode: 'on',
      failover_ping_timeout: 5,
      rebalancer_disbalance_threshold: 1,
      rebalancer_max_receiving: 100,
      rebalancer_max_sending: 1,
      rebalancer_mode: 'manual',
      sched_move_quota: 1,
      sched_ref_quota: 300,
      shard_index: 'bucket_id',
      sync_timeout: 1,
      sharding: {
        a: {master: 'auto', weight: 1, rebalancer: true, replicas: {a1: {uri: address('a1')}}},
        b: {
          master: 'auto',
          weight: 2.5,
          lock: true,
          replicas: {
            b1: {uri: address('b1'), uuid: UUID, zone: 7},
            b2: {uri: {uri: 'unix/:./other.sock', login: 'ann', password: 'own'}},
          },
        },
      },
    }
    // Tarantool leaves a box.NULL where the bundled engine leaves nothing.
    const calls = async () =>
      JSON.parse(await a.call(`return require('json').encode(vshard.calls)`), (_, value) => value ?? undefined)
    expect(await calls()).toEqual([
      {role: 'storage', cfg, name: 'a1'},
      {role: 'router', cfg},
    ])
    expect(await a.call('return seen')).toBe(2)
    await a.until(GRANTS, STORAGE_GRANTS)
    await a.until('return config:info().status', 'ready')

    site.configure(sharded({global, b: {sharding: {roles: ['storage'], weight: 0}}}))
    expect(await a.reload()).toBe(true)
    expect((await calls()).map((call) => call.cfg.sharding.b.weight)).toEqual([2.5, 2.5, 0, 0])
  })

  test('gives the role sharding no rights but on a storage, and leaves other instances alone', async () => {
    const site = clusterSite(engine, sharded(), VSHARD)
    const [router, plain] = await Promise.all([site.start('r1'), site.start('p1')])
    expect(await router.call('return {#vshard.calls, vshard.calls[1].role}')).toEqual([1, 'router'])
    expect(await plain.call(`return rawget(_G, 'vshard') == nil`)).toBe(true)
    for (const instance of [router, plain]) expect(await instance.call(GRANTS)).toBe('')
  })

  test('makes the functions of a storage once it becomes a writer', async () => {
    const withMode = (mode, roles) => sharded({a: {sharding: {roles}, instances: {a1: {database: {mode}}}}})
    const site = clusterSite(engine, withMode('rw', ['router']), VSHARD)
    const a = await site.start('a1')
    site.configure(withMode('ro', ['storage']))
    expect(await a.reload()).toBe(true)
    expect(await a.call(GRANTS)).toBe('')
    await a.call('box.cfg{read_only = false}')
    await a.until(GRANTS, STORAGE_GRANTS)
  })

  test('reaches a storage without a login as guest', async () => {
    const global = {iproto: {listen: [{uri: 'unix/:./{{ instance_name }}.sock'}]}}
    const router = await clusterSite(engine, sharded({global}), VSHARD).start('r1')
    expect(await router.call('return vshard.calls[1].cfg.sharding.a.replicas.a1.uri')).toBe('guest@unix/:./a1.sock')
  })

  test.each([
    ['storage user "shard" should have "sharding" role', {userRoles: ['replication']}],
    ['No suitable URI provided for instance "a1"', {a: {iproto: {listen: []}}}],
    ['no more than one replicaset', {b: {sharding: {roles: ['storage', 'rebalancer']}}}],
    ['the minimum supported version is 0.1.25', {}, {VSHARD_VERSION: '0.1.24'}],
  ])('does not start where %s', async (message, change, env = {}) => {
    expect(await clusterSite(engine, sharded(change), VSHARD).refusal('r1', {env})).toContain(message)
  })
})

test('without vshard, the bundled engine says how to install it before it makes any file', async () => {
  const site = clusterSite('bundled', sharded())
  expect(await site.refusal('r1')).toMatch(/vshard, which is not installed[^]*ctl rocks install vshard/)
  expect(readdirSync(site.dir)).toEqual(['config.yaml'])
})

test('check finds a missing vshard and a user without the role, for the bundled engine', async () => {
  const write = (change) => site.write('apps/shop/config.yaml', stringify(sharded(change)))
  const site = makeTtSite({'apps/shop/instances.yml': 'r1:\n'}, {CTL_ENGINE: 'bundled'})
  const check = () => site.ctl(['check', 'shop:r1'], {all: true})
  write()
  expect((await check()).all).toMatch(/config\.yaml:\d+.*vshard, which is not installed/)
  site.write('apps/shop/.rocks/share/tarantool/vshard/init.lua', VSHARD['vshard.lua'])
  expect(await check()).toMatchObject({exitCode: 0, all: expect.not.stringContaining('vshard')})
  write({userRoles: []})
  expect(await check()).toMatchObject({exitCode: 1, all: expect.stringContaining('should have "sharding" role')})
})

test('start names the module that an application lacks, though fibers such as those of vshard log on', async () => {
  const app = `box.ctl.on_shutdown(function() require('log').error('no master') end) require('absent')`
  const files = {
    'apps/shop/config.yaml': stringify(cluster({app: {file: 'app.lua'}})),
    'apps/shop/instances.yml': 'a:\n',
    'apps/shop/app.lua': app,
  }
  const {stderr} = await makeTtSite(files, {CTL_ENGINE: 'bundled'}).ctl(['start', 'shop'])
  expect(stderr).toMatch(/did not start on the bundled engine: .*module 'absent' not found[^]*E> no master/)
})
