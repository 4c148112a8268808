import {existsSync, readdirSync, readFileSync, renameSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {waitFor} from '../../support/process.js'
import {cluster, clusterSite, describeClusterEngines} from './site.js'

const role = (name, dependencies = '') => `
  local function note(what) return function(cfg) log(what .. ' ${name}' .. (cfg and ' ' .. cfg.n or '')) end end
  function log(line) local file = io.open('calls', 'a') file:write(line, '\\n') file:close() end
  local validate = function(cfg) assert(not (cfg and cfg.n < 0), 'negative') note('validate')() end
  return {dependencies = {${dependencies}}, validate = validate, apply = note('apply'), stop = note('stop')}`

describeClusterEngines('an instance under a cluster config', (engine) => {
  test('takes its options, files and name from the config and the environment, and reloads them', async () => {
    const settings = {
      process: {work_dir: 'home'},
      log: {to: 'file', modules: {chatty: 'debug', quiet: 'error'}},
      iproto: {listen: [{uri: 'unix/:./one.sock'}, {uri: 'unix/:./two.sock'}]},
      snapshot: {dir: 'snaps/{{ replicaset_name }}', count: 5, by: {interval: 0}},
      labels: {rack: 'r1'},
    }
    const site = clusterSite(engine, cluster(settings))
    const env = {TT_INSTANCE_NAME: 'a', TT_CONFIG: 'config.yaml', TT_SNAPSHOT_COUNT: '7', TT_WAL_DIR_DEFAULT: 'logs'}
    const a = await site.start('a', {args: [], env, socket: 'home/var/run/a/tarantool.control'})
    const home = (path) => join(site.dir, 'home', path)
    expect(Number(readFileSync(home('var/run/a/tarantool.pid'), 'utf8'))).toBe(a.pid)
    expect(readdirSync(home('.')).sort()).toEqual(['logs', 'one.sock', 'snaps', 'two.sock', 'var'])
    expect(
      await a.call(`return {
        box.info.name, box.info.replicaset.name, box.info.replication[1].name, box.info.ro, box.cfg.memtx_dir,
        config:get('snapshot.count'), config:get('snapshot.count', {instance = 'a'}), box.cfg.checkpoint_count,
        config:get({'labels', 'rack'}), type(config:get('database.mode')), type(config:get('app.file')),
        select(2, pcall(config.get, config, 'log.colour')), config:instances(), config:instance_uri().uri,
      }`),
    ).toEqual([
      ...['a', 'set', 'a', false, 'snaps/set', 7, 5, 7, 'r1', 'cdata', 'nil'],
      '[instance_config] log.colour: No such field in the schema',
      {a: {instance_name: 'a', replicaset_name: 'set', group_name: 'all'}},
      'unix/:./one.sock',
    ])

    const log = home('var/log/a/tarantool.log')
    renameSync(log, `${log}.1`)
    a.signal('SIGHUP')
    await waitFor(() => existsSync(log))
    await a.call(`require('log').new('chatty').debug('n=%d', 1) require('log').new('quiet').warn('n=2')`)
    expect(readFileSync(log, 'utf8')).toMatch(/\/chatty .*D> n=1/)
    expect(readFileSync(log, 'utf8')).not.toContain('n=2')

    const status = `local info = config:info() return {info.status, info.alerts[1] and info.alerts[1].message}`
    site.configure(cluster({...settings, snapshot: {dir: settings.snapshot.dir}, wal: {mode: 'fsync'}}))
    a.signal('SIGUSR2')
    await a.until(status, [
      'check_warnings',
      'box_cfg.apply: non-dynamic option wal_mode will not be set until the instance is restarted',
    ])
    expect(await a.call('return {box.cfg.wal_mode, box.cfg.checkpoint_interval}')).toEqual(['write', 3600])

    site.configure(cluster({...settings, labels: {rack: 'r2'}, colour: 'red'}))
    expect(await a.reload()).toContain('colour')
    expect(await a.call(`return {config:info().status, config:get('labels.rack')}`)).toEqual(['check_errors', 'r1'])
    site.configure(cluster(settings))
    expect(await a.reload()).toBe(true)
    expect(await a.call(status)).toEqual(['ready'])
    expect((await a.stop()).exitCode).toBe(0)
    expect(existsSync(home('var/run/a/tarantool.pid'))).toBe(false)
  })

  test('runs roles in the order of their dependencies, then the application, and stops them in reverse', async () => {
    const files = {'api.lua': role('api', `'db'`), 'db.lua': role('db'), 'jobs.lua': role('jobs')}
    const withRoles = (roles, n) => cluster({roles, roles_cfg: {db: {n}}, app: {file: 'app.lua', cfg: {n}}})
    const site = clusterSite(engine, withRoles(['api', 'db', 'jobs'], 1), files)
    site.write('app.lua', `log('app ' .. require('config'):get('app.cfg.n'))`)
    function calls() {
      const lines = readFileSync(join(site.dir, 'calls'), 'utf8').trim().split('\n').join(', ')
      site.write('calls', '')
      return lines
    }
    const a = await site.start('a')
    expect(calls()).toBe('validate db, validate api, validate jobs, apply db 1, apply api, apply jobs, app 1')
    site.configure(withRoles(['api', 'db'], 2))
    await a.reload()
    expect(calls()).toBe('stop jobs, validate db, validate api, apply db 2, apply api, app 2')
    site.configure(withRoles(['api'], 2))
    expect(await a.reload()).toBe('Role "db" cannot be stopped because role "api" depends on it')
    site.configure(withRoles(['api', 'db'], -1))
    expect(await a.reload()).toMatch(/^Wrong config for role db: .*negative/)
    await a.stop()
    expect(calls()).toBe('stop api, stop db')

    site.configure(withRoles(['api'], 1))
    expect(await site.refusal('a')).toContain('Role "api" requires role "db"')
  })

  test("heeds the tags in a role's first comment", async () => {
    const tagged = (tag) => `-- --- #tarantool.metadata.v1\n-- ${tag}\n-- ...\nloaded_at = type(box.cfg) ${role('db')}`
    const site = clusterSite(engine, cluster({roles: ['db']}), {'db.lua': tagged('early_load: true')})
    const a = await site.start('a')
    expect(await a.call('return loaded_at')).toBe('function')
    site.write('db.lua', tagged('fail_if: tarantool_version > 3.0.0'))
    expect(await a.reload()).toContain('Role "db" failed the "fail_if" check')
  })

  test('has the calls of Tarantool 3 that applications make', async () => {
    const site = clusterSite(engine, cluster({compat: {box_error_unpack_type_and_code: 'new'}}))
    site.write('calls.lua', readFileSync(join(import.meta.dirname, 'newer-calls.lua')))
    const {all, exitCode} = await site.launch(['--name=a', '-c', 'config.yaml', 'calls.lua', '--name', 'mine'])
    expect(exitCode, all).toBe(0)
    expect(all).not.toContain(' E> ')
    expect(all).toContain('all hold for --name mine')
  })

  test("does not start on another instance's data", async () => {
    const shared = {snapshot: {dir: 'data'}, wal: {dir: 'data'}}
    const site = clusterSite(engine, cluster(shared))
    await (await site.start('a')).stop()
    site.configure(cluster(shared, {b: {}}))
    expect(await site.refusal('b')).toContain('Instance name mismatch. Snapshot: a, config: b.')
  })
})

test('the bundled engine refuses what needs a newer one by its path, before it makes any file', async () => {
  const site = clusterSite(
    'bundled',
    cluster({
      replication: {failover: 'election', threads: 1},
      database: {use_mvcc_engine: true, txn_isolation: 'best-effort'},
      metrics: {labels: {a: 'b'}},
      iproto: {listen: [{uri: 'unix/:./a.sock', params: {transport: 'ssl'}}]},
      credentials: {users: {ann: {privileges: [{permissions: ['execute'], lua_call: ['f'], lua_eval: false}]}}},
    }),
  )
  const named = [...(await site.refusal('a')).matchAll(/config\.yaml:\d+:\d+: .* does not support (.*)/g)]
  expect(named.map(([, path]) => path).sort()).toEqual([
    'credentials.users.ann.privileges[1].lua_call',
    'database.use_mvcc_engine',
    'iproto.listen[1].params.transport',
    'metrics.labels.a',
    'replication.failover: election',
  ])
  expect(readdirSync(site.dir)).toEqual(['config.yaml'])
})

test('under a cluster config, the bundled engine raises where 2.6 would pass over what was asked', async () => {
  const a = await clusterSite('bundled', cluster({})).start('a')
  await a.call(`s = box.schema.space.create('s') s:create_index('pk')`)
  for (const [lua, feature] of [
    [`s:format({{'id', 'unsigned', foreign_key = {space = 's', field = 1}}})`, "foreign keys (field 'id')"],
    [`s:alter({format = {{name = 'id', constraint = 'f'}}})`, "constraints (field 'id')"],
    [`box.schema.create_space('t', {format = {{'id', default = false}}})`, 'default values'],
    [`box.schema.space.create('t', {constraint = 'f'})`, "constraints (space 't')"],
    [`s:create_index('i', {parts = {{2, is_nullable = true, exclude_null = true}}})`, 'exclude_null'],
    [`s:create_index('i', {parts = {{2, sort_order = 'desc'}}})`, 'descending'],
    [`s:select({}, {after = {1}})`, 'after'],
    [`box.begin({is_sync = true})`, 'synchronous transactions'],
    [`require('datetime')`, "the module 'datetime'"],
  ]) {
    await expect(a.call(lua)).rejects.toThrow(feature)
  }
  expect(await a.call('return {#s:format(), box.space.t == nil, s.index.i == nil}')).toEqual([0, true, true])
})

test("without a cluster config, require('config') is the application's own module", async () => {
  const script = `print(require('config'), rawget(box, 'watch'), require('log').new)`
  const site = clusterSite('bundled', {}, {'config.lua': `return 'mine'`, 'main.lua': script})
  expect((await site.launch(['main.lua'])).all).toBe('mine\tnil\tnil')
})
