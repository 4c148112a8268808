import {existsSync, readFileSync, renameSync} from 'node:fs'
import {describe, expect, test} from 'vitest'
import {describeOnBothEngines, isTarantool3} from '../../support/engines.js'
import {run, waitFor} from '../../support/process.js'
import {makeTtSite, processesIn} from '../../support/tt-site.js'

const SCRIPT = `box.cfg({feedback_enabled = false})
box.schema.space.create('notes', {if_not_exists = true}):create_index('primary', {if_not_exists = true})`
const single = (rest = '') => `${rest}\ngroups: {g: {replicasets: {r: {instances: {one: {}}}}}}`
const clusterApp = (rest = '') => ({'apps/db/config.yaml': single(rest), 'apps/db/instances.yml': 'one:'})

/** A row that is written after a backup is gone after the restore. */
async function goThroughLifecycle(site, app, name, log) {
  await site.must('start', app)
  await site.must('eval', name, '-e', 'box.space.notes:replace({7})')
  renameSync(site.path(log), site.path(`${log}.1`))
  await site.must('logrotate', app)
  await site.must('eval', name, '-e', 'require("log").info("after the rotation")')
  await waitFor(async () => (await site.must('log', name)).includes('after the rotation'))
  await site.must('backup', name, '--out', `${app}.tgz`)
  await site.must('eval', name, '-e', 'box.space.notes:replace({8})')
  await site.must('stop', app)
  await site.must('restore', `${app}.tgz`, name, '--force')
}

describeOnBothEngines('applications of scripts', (engine) => {
  test('each kind starts in the place, and with the variables, that tt gives it', async () => {
    const site = makeTtSite(
      {
        'apps/file.lua': SCRIPT,
        'apps/many/init.lua': SCRIPT,
        'apps/many/b.init.lua': `${SCRIPT} own = true`,
        'apps/many/instances.yml': 'many: {}\nmany.a:\nb:',
      },
      {CTL_ENGINE: engine},
    )
    await site.must('start')
    const statuses = await site.statuses()
    expect(statuses.map(({name, state}) => `${name} ${state}`)).toEqual([
      'file running',
      'many:a running',
      'many:b running',
    ])
    // tt asks only whether the process in this file exists.
    expect(readFileSync(site.path('apps/file/var/run/file/tt.pid'), 'utf8')).toBe(String(statuses[0].pid))
    const facts = '{own, require("fio").cwd(), box.cfg.wal_dir, box.cfg.listen, os.getenv("TARANTOOL_INSTANCE_NAME")}'
    const paths = ['', '/var/lib/b', '/var/run/b/tarantool.sock'].map((path) => site.path(`apps/many${path}`))
    expect(await site.value('many:b', facts)).toEqual([[true, ...paths, 'b']])
    expect((await site.ctl(['eval', 'many', '-e', '1'])).stderr).toContain('name one of many:a, many:b')
    await site.must('reload', 'many')
    site.write('apps/many/b.init.lua', SCRIPT)
    expect((await site.ctl(['reload', 'many'])).stderr).toMatch(/^error: many:b .*b.init.lua has changed/)
    await site.must('stop', '-y')
    expect(processesIn(site.dir)).toEqual([])
  })

  test('a folder whose path is too long for a socket is rotated, backed up and restored', async () => {
    const apps = `with space/${'long'.repeat(25)}`
    const files = {'tt.yaml': `env: {instances_enabled: ${apps}}`, [`${apps}/shop/init.lua`]: SCRIPT}
    const site = makeTtSite(files, {CTL_ENGINE: engine})
    await goThroughLifecycle(site, 'shop', 'shop', `${apps}/shop/var/log/shop/tt.log`)
    await site.must('start', 'shop')
    expect(await site.value('shop', 'box.space.notes:select()')).toEqual([[[7]]])
  })
})

describe.each(isTarantool3 ? ['bundled', 'tarantool'] : ['bundled'])('a cluster config on %s', (engine) => {
  const env = {CTL_ENGINE: engine}

  test('the example of `init --cluster` replicates, and a member is restored', async () => {
    const site = makeTtSite({}, env)
    await site.must('init', '--cluster', 'new')
    renameSync(site.path('new/instances.enabled'), site.path('apps'))
    await site.must('start', 'my_cluster')
    await site.must('eval', 'my_cluster:one', '-e', 'add_note("hello")')
    await waitFor(async () => (await site.value('my_cluster:two', 'box.space.notes:len()'))[0] === 2)
    await site.must('backup', 'my_cluster:two', '--out', 'two.tgz')
    await site.must('stop', 'my_cluster:two')
    await site.must('restore', 'two.tgz', 'my_cluster:two', '--force')
    await site.must('start', 'my_cluster')
    expect(await waitFor(() => site.must('status', '--replication', 'my_cluster'))).toMatch(/my_cluster:one +master/)
  })

  test("the config's own paths are followed, and a change of them loses no data", async () => {
    const rest =
      'app: {file: app.lua}\nlog: {to: file, file: own.log}\nconsole: {socket: own.sock}\nprocess: {background: true}'
    const files = {...clusterApp(`${rest}\nwal: {dir: wals}`), 'apps/db/app.lua': SCRIPT.split('\n')[1]}
    const site = makeTtSite(files, env)
    await goThroughLifecycle(site, 'db', 'db:one', 'apps/db/own.log')
    site.write('apps/db/config.yaml', single(rest))
    expect((await site.ctl(['start', 'db'])).stderr).toContain(`its data is in ${site.path('apps/db/wals')}`)
    site.write('apps/db/config.yaml', files['apps/db/config.yaml'])
    await site.must('start', 'db')
    expect(await site.value('db:one', 'box.space.notes:select()')).toEqual([[[7]]])
  })

  test('the signals that tt sends rotate and stop a member', async () => {
    const site = makeTtSite(clusterApp(), env)
    await site.must('start', 'db')
    const [pidFile, log] = ['run/one/tt.pid', 'log/one/tt.log'].map((path) => site.path(`apps/db/var/${path}`))
    const pid = Number(readFileSync(pidFile, 'utf8'))
    renameSync(log, `${log}.1`)
    process.kill(pid, 'SIGHUP')
    await waitFor(() => existsSync(log))
    expect(await site.statuses()).toMatchObject([{state: 'running', pid}])
    process.kill(pid, 'SIGINT')
    await waitFor(() => processesIn(site.dir).length === 0)
    expect(await site.statuses()).toMatchObject([{state: 'stopped'}])
  })

  test('a wrong option is named as the cause', async () => {
    const {stderr} = await makeTtSite(clusterApp('memtx: {memroy: 1}'), env).ctl(['start', 'db'])
    expect(stderr).toMatch(/^error: db:one: .*memroy/)
  })

  test('an application that raises fails the start, with its error', async () => {
    const app = {'apps/db/app.lua': 'require("fiber").sleep(0.1) error("no luck")'}
    const site = makeTtSite({...clusterApp('app: {file: app.lua}'), ...app}, env)
    const {exitCode, stderr} = await site.ctl(['start', 'db'])
    expect(exitCode).toBe(1)
    expect(stderr).toMatch(/db:one: did not start.*no luck/)
    expect(processesIn(site.dir)).toEqual([])
  })

  test('alerts are shown, the console cannot be lost, and a broken file does not prevent a stop', async () => {
    const user = 'credentials: {users: {u: {privileges: [{permissions: [read], spaces: [absent]}]}}}'
    const site = makeTtSite(clusterApp(`${user}\nconsole: {enabled: false}`), env)
    expect((await site.ctl(['start', 'db'])).stderr).toMatch(/warning.*absent/)
    expect(await site.statuses()).toMatchObject([{state: 'running', alerts: [{type: 'warn'}]}])
    site.write('apps/db/config.yaml', 'groups: [')
    site.write('apps/db/instances.yml', 'one: [')
    expect(await site.must('stop', 'db')).toMatch(/^db:one: stopped/)
    expect((await site.ctl(['start', 'db'])).stderr).toContain('instances.yml:')
  })
})

test('no member starts if the bundled engine refuses the config of one', async () => {
  const config =
    'groups: {g: {replicasets: {r: {instances: {one: {}}}, s: {instances: {two: {iproto: {threads: 4}}}}}}}'
  const site = makeTtSite(
    {'apps/db/config.yaml': config, 'apps/db/instances.yml': 'one:\ntwo:'},
    {CTL_ENGINE: 'bundled'},
  )
  const {exitCode, stderr} = await site.ctl(['start', 'db'])
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('iproto.threads')])
  expect(existsSync(site.path('apps/db/var'))).toBe(false)
})

describe('a cluster config and an old Tarantool in bin_dir', () => {
  test('the bundled engine stands in, unless the other is asked for', async () => {
    const site = makeTtSite({...clusterApp(), 'bin/tarantool': '#!/bin/sh\necho Tarantool 2.4.1-0'})
    await run('chmod', ['+x', site.path('bin/tarantool')])
    const {stderr} = await site.ctl(['start', 'db', '--engine', 'tarantool'])
    expect(stderr).toContain(`needs Tarantool 3, and ${site.path('bin/tarantool')} is 2.4.1`)
    expect(await site.must('start', 'db')).toContain('bundled engine')
  })
})
