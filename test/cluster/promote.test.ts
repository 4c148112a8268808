import {existsSync, readFileSync, renameSync, rmSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {Claim, Gate} from '../../src/cluster/switchover/gate.js'
import {describeOnBothEngines, describeWithTarantool, isTarantool3, tarantoolIsAtLeast} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {isAlive} from '../support/site.js'
import {makeTtSite} from '../support/tt-site.js'
import {startLoad, startSet} from './switchover-site.js'

const CUT_LINKS = 'sources = box.cfg.replication box.cfg{replication = {}}'

describeOnBothEngines('promote with scripts', (engine) => {
  test('turns a one-way link round, and the roles outlast a restart and the script', async () => {
    const set = await startSet([engine, engine], {isOneWay: true, after: "box.cfg{read_only = name ~= 'a'}"})
    const roleFile = set.path('apps/db/var/lib/a.ctl-role')
    const planned = JSON.parse(await set.must('promote', 'db:b', '--dry-run', '--json'))
    expect(planned.steps).toContainEqual({text: 'have db:a replicate from db:b', state: 'planned'})
    expect([existsSync(roleFile), await set.writers()]).toEqual([false, ['a']])

    const load = startLoad(set)
    await load.flowsOn('a')
    expect(await set.must('promote', 'db:b')).toMatch(/db:b is the writer$/)
    await load.flowsOn('b')
    expect(await set.must('restart', 'db:a')).toContain(
      `read-only by \`ctl promote\`, which overrides its script (${roleFile})`,
    )
    await set.must('restart', 'db:b')
    await load.flowsOn('b')
    expect(await load.verify()).toBe(1)
    expect(await set.must('status', 'db:b')).toContain('the writer by `ctl promote`')

    const open = () => set.ctl(['eval', 'db:a', '-e', 'box.cfg{read_only = false}'])
    expect((await open()).stderr).toContain(`it is read-only by ${roleFile}`)
    rmSync(roleFile)
    expect((await open()).exitCode).toBe(0)
  })

  test('gives the role back when the last rows do not arrive', async () => {
    // The link breaks just as the writer closes, with one row still to send.
    const after = `
      local calls = getmetatable(box.cfg)
      local configure = calls.__call
      calls.__call = function(cfg, options)
        if options.read_only and name == 'a' then
          require('net.box').connect('unix/:./b.sock'):eval('${CUT_LINKS}')
          put()
        end
        return configure(cfg, options)
      end`
    const set = await startSet([engine, engine], {after})
    const {exitCode, stderr, stdout} = await set.ctl(['promote', 'db:b', '--timeout', '2', '--json'])
    expect(stderr).toMatch(/db:b still lacks 1 row\n {2}db:a takes writes again/)
    expect([exitCode, JSON.parse(stdout).steps.at(-1).state, await set.writers()]).toEqual([1, 'planned', ['a']])
    expect(JSON.parse(readFileSync(set.path('apps/db/var/lib/a.ctl-role'), 'utf8'))).toEqual({readOnly: false})
  })
})

test('without its writer it needs --force, and a member that is behind no other', async () => {
  const set = await startSet(['bundled', 'bundled', 'bundled'], {isOneWay: true})
  await set.on('c', CUT_LINKS)
  await set.on('a', 'put()')
  await waitFor(() => set.on('b', 'return box.space.chain:len() == 1'))
  await set.on('b', CUT_LINKS)
  await set.on('a', 'put() put()')
  await set.on('c', 'box.cfg{replication_connect_timeout = 0.1}')
  const pid = set.pid('a')
  process.kill(pid, 'SIGSTOP')
  const refused = await set.ctl(['promote', 'db:b'])
  expect([refused.exitCode, refused.stderr]).toEqual([2, expect.stringMatching(/db:a does not answer[^]*--force/)])
  expect((await set.ctl(['promote', 'db:c', '--force'])).stderr).toContain('db:c is 1 row behind db:b')
  const forced = await set.ctl(['promote', 'db:b', '--force'])
  expect(forced.stderr).toContain('2 rows in its xlogs, which db:b lacks, may be lost')
  expect([forced.exitCode, isAlive(pid)]).toEqual([0, false])
  await waitFor(() => set.on('c', 'return box.space.chain:len() == 1'))
  await set.start('a')
  expect(await set.writers()).toEqual(['b'])
})

test('reaches members by address, and has their launchers keep the roles', async () => {
  const set = await startSet(['bundled', 'bundled'])
  const elsewhere = {cwd: '/', env: {XDG_STATE_HOME: set.path('state')}}
  expect(await set.ctl(['promote', set.socket('b')], elsewhere)).toMatchObject({exitCode: 0, stderr: ''})
  await set.must('restart', 'db:a')
  await set.settle()
  expect(await set.writers()).toEqual(['b'])
})

test('a request to open that arrives after a later operation, or after its time, is void', async () => {
  const set = await startSet(['bundled', 'bundled'])
  const context = {signal: new AbortController().signal, timeoutMs: 30_000}
  const member = {name: 'b', target: {kind: 'uri', uri: {address: {path: set.socket('b')}}}}
  const [earlier, later] = [new Gate(member, new Claim()), new Gate(member, new Claim())]
  onTestFinished(() => [earlier, later].forEach((gate) => gate.end()))
  await earlier.connect(context)
  await later.connect(context)
  await expect(earlier.open(context)).rejects.toThrow('another operation has taken it over')
  await expect(later.send({action: 'open', notAfter: 0}, context)).rejects.toThrow('came too late')
  expect(await set.writers()).toEqual(['a'])
})

describeWithTarantool('promote', () => {
  test('loses none of the writes that are in flight as the writer closes', async () => {
    const after = `
      acknowledged = 0
      local calls = getmetatable(box.cfg)
      local configure = calls.__call
      calls.__call = function(cfg, options)
        if options.read_only and name == 'a' then
          require('fiber').create(function() box.space.brake:replace{1} end)
          for id = 1, 200 do
            require('fiber').create(function() box.space.chain:insert{id} acknowledged = acknowledged + 1 end)
          end
        elseif options.read_only == false then
          rows_at_opening = box.space.chain:len()
        end
        return configure(cfg, options)
      end`
    const set = await startSet(['tarantool', 'tarantool'], {after})
    // The first of them holds the replica up. Only in vinyl may a trigger yield.
    await set.on('a', "box.schema.space.create('brake', {engine = 'vinyl'}):create_index('primary')")
    await waitFor(() => set.on('b', 'return box.space.brake.index.primary ~= nil'))
    await set.on('b', "box.space.brake:on_replace(function() require('fiber').sleep(1) end)")
    await set.must('promote', 'db:b')
    expect([await set.on('a', 'return acknowledged'), await set.on('b', 'return rows_at_opening')]).toEqual([200, 200])
  })

  test('hands synchronous spaces over and back', async () => {
    const set = await startSet(['tarantool', 'tarantool'], {
      cfg: 'replication_synchro_quorum = 2,',
      space: '{is_sync = true}',
    })
    const load = startLoad(set)
    for (const key of ['b', 'a']) {
      await set.must('promote', `db:${key}`)
      await load.flowsOn(key)
    }
    await load.verify()
  })

  if (tarantoolIsAtLeast(2, 11)) {
    test("uses the server's elections", async () => {
      const cfg = "election_mode = 'candidate', read_only = false, election_fencing_mode = 'off',"
      const set = await startSet(Array(3).fill('tarantool'), isTarantool3 ? {failover: 'election'} : {cfg})
      const load = startLoad(set)
      for (const key of ['b', 'c', 'a']) {
        await set.must('promote', `db:${key}`)
        await load.flowsOn(key)
      }
      await load.verify()
      for (const key of set.keys) expect(await set.on(key, 'return box.cfg.read_only')).toBe(false)
    })
  }
})

for (const engine of isTarantool3 ? ['bundled', 'tarantool'] : ['bundled']) {
  test.each([
    ['manual', (text) => text.replace('leader: a', 'leader: b')],
    ['off', (text) => text.replace('mode: rw', 'mode: ro').replace('b: {}', 'b: {database: {mode: rw}}')],
  ])(`edits only the role in a cluster config with failover %s on ${engine}`, async (failover, edit) => {
    const set = await startSet([engine, engine], {failover})
    const read = () => readFileSync(set.path('apps/db/config.yaml'), 'utf8')
    const [before, load] = [read(), startLoad(set)]
    await load.flowsOn('a')
    await set.must('promote', 'db:b')
    await load.flowsOn('b')
    expect(read()).toBe(edit(before))
    expect(await set.must('reload', 'db')).not.toContain('changed ')
    expect(await load.verify()).toBe(1)
  })

  test(`reload after a hand edit, and promote, of members on other hosts on ${engine}`, async () => {
    const set = await startSet([engine, engine], {failover: 'manual'})
    const path = 'apps/db/config.yaml'
    // The successor lacks a row, which it can get only once its reload has begun.
    await set.on('b', CUT_LINKS)
    await set.on('a', 'put()')
    set.write(path, readFileSync(set.path(path), 'utf8').replace('leader: a', 'leader: b'))
    const reloading = set.ctl(['reload', 'db'])
    await waitFor(() => existsSync(set.path('apps/db/var/run/b/tt.pid.lock')))
    expect(await set.writers()).toEqual([])
    await set.on('b', 'box.cfg{replication = sources}')
    expect([(await reloading).exitCode, await set.writers()]).toEqual([0, ['b']])

    set.write('apps/db/instances.yml', 'b:\n')
    renameSync(set.path('apps/db/var/run/a'), set.path('elsewhere'))
    const {exitCode, stderr} = await set.ctl(['promote', 'db:a'], {env: {XDG_STATE_HOME: set.path('state')}})
    expect(stderr).toMatch(/cannot keep the role of a across a restart.*copy .*config.yaml to its host/)
    expect([exitCode, await set.writers()]).toEqual([0, ['a']])
  })
}

test('a set with supervised failover is refused', async () => {
  const config = 'replication: {failover: supervised}\ngroups: {g: {replicasets: {r: {instances: {a: {}, b: {}}}}}}'
  const site = makeTtSite({'apps/db/config.yaml': config, 'apps/db/instances.yml': 'a:\nb:\n'})
  const {exitCode, stderr} = await site.ctl(['promote', 'db:b', '--force'])
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('a coordinator chooses the writer')])
})
