import {rmSync, truncateSync, readdirSync, statSync} from 'node:fs'
import {basename, join} from 'node:path'
import {expect, onTestFinished, test} from 'vitest'
import {isTarantool3} from '../../support/engines.js'
import {ctl, waitFor} from '../../support/process.js'
import {cluster, clusterSite, describeClusterEngines, replicating} from './site.js'

const APP = `box.watch('box.status', function(_, status)
  if status.is_ro then return end
  box.schema.space.create('rows', {if_not_exists = true}):create_index('pk', {if_not_exists = true})
end)`
const COUNT = 'return box.space.rows and box.space.rows.index[0] and box.space.rows:len()'
const NAMES = `local ids = {} for id, each in pairs(box.info.replication) do ids[each.name] = id end return ids`

function manual(leader, password?, members = {a: {}, b: {}, c: {}}) {
  return cluster({...replicating(password, {failover: 'manual'}), app: {file: 'app.lua'}}, members, {leader})
}

describeClusterEngines('a replica set under a cluster config', (engine) => {
  test('forms in any order, changes its leader, restarts without a quorum, and takes a member back', async () => {
    const site = clusterSite(engine, manual('b'), {'app.lua': APP})
    let [c, a, b] = await Promise.all(['c', 'a', 'b'].map((name) => site.start(name)))
    await b.until(COUNT, 0)
    await b.call('box.space.rows:insert({1})')
    await Promise.all([a, c].map((replica) => replica.until(COUNT, 1)))
    expect(await a.call('return {box.info.ro, box.info.ro_reason}')).toEqual([true, 'config'])
    const ids = await b.call(NAMES)
    expect(Object.keys(ids).sort()).toEqual(['a', 'b', 'c'])
    await c.until(NAMES, ids)
    expect(await a.call(`return config:instance_uri('peer', {instance = 'c'})`)).toEqual({
      uri: 'unix/:./c.sock',
      login: 'copier',
      password: 'p@ss:w/rd@3301',
    })

    site.configure(manual('a'))
    for (const member of [b, a, c]) expect(await member.reload()).toBe(true)
    await a.call('box.space.rows:insert({2})')
    await expect(b.call('box.space.rows:insert({3})')).rejects.toThrow(/read-only/)
    await Promise.all([b, c].map((replica) => replica.until(COUNT, 2)))

    const outputs = await Promise.all([a, b, c].map((member) => member.stop()))
    if (engine === 'bundled') expect(outputs.map(({all}) => all).join()).not.toContain('w/rd')
    // Tarantool gives its peers all of that time.
    a = await site.start('a', {env: engine === 'tarantool' ? {TT_REPLICATION_CONNECT_TIMEOUT: '0.2'} : {}})
    await a.call('box.space.rows:insert({3})')

    rmSync(join(site.dir, 'var/lib/c'), {recursive: true})
    ;[b, c] = await Promise.all([site.start('b'), site.start('c')])
    await Promise.all([b, c].map((replica) => replica.until(COUNT, 3)))
    expect(await c.call('return box.info.id')).toBe(ids.c)
    expect(await a.call(NAMES)).toEqual(ids)
  })

  test('keeps an anonymous replica out of _cluster', async () => {
    const members = {a: {database: {mode: 'rw'}}, b: {}, spy: {replication: {anon: true}}}
    const site = clusterSite(engine, cluster({...replicating(), app: {file: 'app.lua'}}, members), {'app.lua': APP})
    const [a, , spy] = await Promise.all(['a', 'b', 'spy'].map((name) => site.start(name)))
    await a.until(COUNT, 0)
    await a.call('box.space.rows:insert({1})')
    await spy.until(COUNT, 1)
    expect(await spy.call('return {box.info.id, box.info.ro, box.space._cluster:len()}')).toEqual([0, true, 2])
  })

  test('does not start without a writer', async () => {
    const site = clusterSite(engine, cluster(replicating(), {a: {}, b: {}}))
    expect(await site.refusal('a')).toContain('No leader to register new instance "a"')
  })
})

test('a bundled writer takes back the rows that it lost before it writes, and can change the password of its peers', async () => {
  const members = {a: {}, b: {}}
  const site = clusterSite('bundled', manual('a', 'old', members), {'app.lua': APP})
  const [first, b] = await Promise.all([site.start('a'), site.start('b')])
  let a = first
  await a.until(COUNT, 0)
  const folder = join(site.dir, 'var/lib/a')
  const xlog = join(
    folder,
    readdirSync(folder).findLast((name) => name.endsWith('.xlog')),
  )
  const {size} = statSync(xlog)
  await a.call('box.space.rows:insert({1})')
  await b.until(COUNT, 1)
  await a.stop('SIGKILL')
  truncateSync(xlog, size)
  site.write('app.lua', 'if not box.info.ro then box.space.rows:replace({2}) end')
  a = await site.start('a')
  await Promise.all([a, b].map((member) => member.until(COUNT, 2)))

  site.configure(manual('a', 'new', members))
  expect(await a.reload()).toBe(true)
  expect(await b.reload()).toBe(true)
  await a.call('box.space.rows:insert({3})')
  await b.until(COUNT, 3)
  await a.until('return box.info.replication[2].upstream.status', 'follow')
})

if (isTarantool3) {
  test('Tarantool 3 takes over the folders of a bundled replica set, as the manual says (on tarantool)', async () => {
    const config = manual('a', 'secret', {a: {}, b: {}})
    const withAnn = {...config, credentials: {users: {...config.credentials.users, ann: {roles: ['super']}}}}
    const site = clusterSite('bundled', withAnn, {'app.lua': APP, 'tt.yaml': 'env: {}', 'instances.yml': 'a:\nb:\n'})
    const app = basename(site.dir)
    async function must(...args) {
      const {exitCode, stdout, stderr} = await ctl(args, {cwd: site.dir})
      expect(exitCode, stdout + stderr).toBe(0)
      return stdout
    }
    const value = async (name, lua) => JSON.parse(await must('eval', `${app}:${name}`, '-x', 'json', '-e', lua))[0]
    onTestFinished(async () => void (await ctl(['stop', app], {cwd: site.dir})))
    await must('start', app, '--engine', 'bundled')
    await value('a', 'return box.space.rows:insert({1})')
    await must('stop', app)

    await must('start', app, '--engine', 'tarantool')
    await value('a', 'box.ctl.wait_rw(5) return box.snapshot()')
    await must('restart', app, '--engine', 'tarantool')
    await must('upgrade', app)
    await value('a', 'box.ctl.wait_rw(5) return box.space.rows:insert({2})')
    await waitFor(async () => (await value('b', COUNT)) === 2)
    site.configure(config)
    await must('restart', app)
    expect(await value('b', NAMES)).toEqual({a: 1, b: 2})
    const state = `return {require('config'):info().status, box.info.replicaset.name, box.schema.user.exists('ann')}`
    await waitFor(async () => (expect(await value('a', state)).toEqual(['ready', 'set', false]), true), 5000)
  })
}
