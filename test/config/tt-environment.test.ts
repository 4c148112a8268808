import {chownSync} from 'node:fs'
import {basename} from 'node:path'
import {expect, test} from 'vitest'
import {loadConfig} from '../../src/config/config.js'
import {listInstances, resolveInstance} from '../../src/config/instance.js'
import {ctlPath, run} from '../support/process.js'
import {describeAsRoot} from '../support/root.js'
import {makeTtSite} from '../support/tt-site.js'

const MANY = {'apps/many/init.lua': '', 'apps/many/instances.yml': 'a:\nb:', 'apps/one.lua': ''}
const namesIn = async (path) => listInstances(await loadConfig(path)).map(({name}) => name)

test('tt.yaml is found from a folder below it, and by TT_CLI_CFG', async () => {
  const site = makeTtSite(MANY)
  const elsewhere = {cwd: '/', env: {TT_CLI_CFG: site.path('tt.yaml')}}
  for (const options of [{cwd: site.path('apps/many')}, elsewhere]) {
    const {stdout, stderr} = await site.ctl(['status'], options)
    expect(stdout).toContain('many:a')
    expect(stderr).toContain(`using ${site.path('tt.yaml')}`)
  }
})

test('a .tarantoolctl still wins, and status names both files', async () => {
  const site = makeTtSite({...MANY, '.tarantoolctl': '', 'old.lua': ''})
  const {stdout, stderr} = await site.ctl(['status'])
  expect(stdout).toMatch(/^old +stopped/m)
  expect(stderr).toContain(`using ${site.path('.tarantoolctl')}, and not ${site.path('tt.yaml')}`)
})

test('tt.yaml beside tt.yml is an error', async () => {
  expect((await makeTtSite({...MANY, 'tt.yml': ''}).ctl(['status'])).stderr).toMatch(/both .*tt.yaml and .*tt.yml/)
})

describeAsRoot('as root', () => {
  test("a stranger's tt.yaml is refused unless it is named", async () => {
    const site = makeTtSite(MANY)
    chownSync(site.path('tt.yaml'), 4242, 4242)
    expect((await site.ctl(['status'])).stderr).toContain('owned by uid 4242')
    expect((await site.ctl(['status', '-c', '.'])).stdout).toContain('many:a')
  })
})

test("tt.yaml's folder may be the application, and a cluster config may stand alone", async () => {
  const config = 'groups: {g: {replicasets: {r: {instances: {x: {}}}}}}'
  const site = makeTtSite({'tt.yaml': '', 'init.lua': '', 'module.lua': '', 'db/config.yaml': config})
  expect(await namesIn(site.dir)).toEqual([basename(site.dir)])
  expect(await namesIn(site.path('db'))).toEqual(['db:x'])
})

test('absolute folders, and the tarantoolctl layout of an application with one instance', async () => {
  const settings = 'env: {instances_enabled: apps, tarantoolctl_layout: true}\napp: {wal_dir: /wals, run_dir: run}'
  const site = makeTtSite({...MANY, 'tt.yaml': settings})
  const config = await loadConfig(site.dir)
  expect(resolveInstance(config, 'one')).toMatchObject({
    pidFile: site.path('run/one.pid'),
    controlSocket: site.path('run/one.control'),
    configured: {walDir: '/wals/one', memtxDir: site.path('var/lib/one'), logFile: site.path('var/log/one.log')},
  })
  expect(resolveInstance(config, 'many:a')).toMatchObject({
    pidFile: site.path('apps/many/run/a/tt.pid'),
    configured: {walDir: '/wals/many/a'},
  })
})

test('bash completes APP:INSTANCE, which it cuts at the colon', async () => {
  const site = makeTtSite({...MANY, 'path/ctl': `#!/bin/sh\nexec "${process.execPath}" "${ctlPath}" "$@"`})
  const complete = (line, words) =>
    `COMP_LINE='${line}' COMP_WORDS=(${words}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _ctl; echo "\${COMPREPLY[*]}"`
  const script = [
    'chmod +x path/ctl; PATH=$PWD/path:$PATH; COMP_WORDBREAKS=" :"; eval "$(ctl completion bash)"',
    complete('ctl stop m', 'ctl stop m'),
    complete('ctl stop many:', 'ctl stop many :'),
    complete('ctl stop many:a many:b', 'ctl stop many : a many : b'),
  ]
  expect((await run('bash', ['-c', script.join('\n')], {cwd: site.dir})).stdout).toBe('many many:a many:b\na b\nb')
})

test('the generated files cover every instance', async () => {
  const site = makeTtSite({...MANY, 'apps/many/init.lua': 'box.cfg({})'}, {CTL_ENGINE: 'bundled'})
  expect(await site.must('generate', 'logrotate')).toContain(`"${site.path('apps/many/var/log/b/tt.log')}"`)
  site.write('init.d', await site.must('generate', 'init.d'))
  await site.must('start', 'many:a')
  expect((await run('sh', [site.path('init.d'), 'try-restart'])).stdout).toMatch(/^many:a: restarted[^\n]*$/)
})

test("tt's -u, -p and -f sign in and run a file, and its names reach the control socket", async () => {
  const script = "box.cfg({}) box.schema.user.create('ann', {password = 'pw'}) box.schema.user.grant('ann', 'super')"
  const site = makeTtSite({'apps/db.lua': script, 'who.lua': 'return box.session.user()'}, {CTL_ENGINE: 'bundled'})
  await site.must('start', 'db')
  const socket = site.path('apps/db/var/run/db/tarantool.sock')
  expect(await site.must('connect', socket, '-u', 'ann', '-p', 'pw', '-f', 'who.lua')).toContain('ann')
  expect(await site.must('connect', 'db', '-f', 'who.lua')).toContain('admin')
  expect((await site.ctl(['connect', 'db', '-u', 'ann'])).exitCode).toBe(2)
})

test('members that share a console socket are refused', async () => {
  const config = 'console: {socket: one.sock}\ngroups: {g: {replicasets: {r: {instances: {x: {}, y: {}}}}}}'
  const site = makeTtSite({'apps/db/config.yaml': config, 'apps/db/instances.yml': 'x:\ny:'})
  expect((await site.ctl(['start', 'db:x'])).stderr).toContain('gives x and y the same console.socket')
})
