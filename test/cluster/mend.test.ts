import {existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines, isTarantool3, RELINK} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {makeTtSite} from '../support/tt-site.js'

const script = (name, names) => `
box.cfg{
  listen = '$DIR/${name}.sock', read_only = ${name !== 'a'}, checkpoint_count = 1, replication_timeout = 0.2,
  replication = {${names.map((peer) => `'rep:pw@unix/:$DIR/${peer}.sock'`).join(', ')}}, replication_sync_timeout = 5,
}
if not box.cfg.read_only then box.once('schema', function()
  box.schema.user.create('rep', {password = 'pw'})
  box.schema.user.grant('rep', 'replication')
  box.schema.space.create('items'):create_index('pk')
  box.schema.space.create('notes', {is_local = true}):create_index('pk')
end) end`

/** Wraps a site with what these tests ask of its servers. */
function probing(site) {
  const must = async (...args) => {
    const result = await site.ctl(args)
    expect(result.exitCode, `${result.stdout}\n${result.stderr}`).toBe(0)
    return result
  }
  const value = async (name, lua) => JSON.parse((await must('eval', name, '-x', 'json', '-e', lua)).stdout)[0]
  const refusal = async (...args) => {
    const {exitCode, stderr} = await site.ctl(args)
    expect(exitCode, stderr).toBe(1)
    return stderr
  }
  const counts = (name) => value(name, '{box.space._cluster:len(), #box.info.gc().consumers}')
  return {must, value, refusal, counts}
}

async function startSet(engine, names) {
  const site = makeSite(engine, Object.fromEntries(names.map((name) => [name, script(name, names)])))
  await site.start('--all')
  for (const name of names) await site.ctl(['eval', name, '-e', RELINK])
  return {site, ...probing(site)}
}

describeOnBothEngines('mending a set of scripts', (engine) => {
  test('rejoin lists the rows that only the replica has, keeps them aside, and leaves no dead member', async () => {
    const {site, must, value, refusal, counts} = await startSet(engine, ['a', 'b'])
    expect(await refusal('rejoin', 'a', '--force')).toContain('error: a takes writes')
    await value('a', 'box.cfg{replication = {}} box.space.items:insert{1}')
    const write = "box.space.items:insert{2, 'stray'} box.space.notes:insert{1}"
    await value('b', `box.cfg{read_only = false} ${write} box.cfg{read_only = true}`)
    const listed = /1 row that no other member has received[^]*local space notes[^]*INSERT items \[2, 'stray'\]/
    expect(await refusal('rejoin', 'b')).toMatch(listed)
    await must('stop', 'b')
    expect(await refusal('rejoin', 'b')).toMatch(listed)

    await must('rejoin', 'b', '--force')
    expect(await value('b', 'box.space.items:select()')).toEqual([[1]])
    expect(await counts('a')).toEqual([2, 1])
    const aside = readdirSync(site.path('data')).find((name) => name.startsWith('b.before-rejoin-'))
    expect((await must('cat', `data/${aside}`)).stdout).toContain('stray')
  })

  test('rejoin knows the rows of another lineage under the same LSNs, and finishes after a failure', async () => {
    const site = makeSite(engine, {a: script('a', []), b: script('b', ['a'])})
    const {must, value, refusal, counts} = probing(site)
    await site.start('--all')
    await value(
      'a',
      "box.space.items:insert{0, 1.5, {a = 1, b = 2}} box.space.items:update(0, {{'+', 2, 1}}) box.space.items:upsert({0}, {{'=', 2, 1}}) box.space.items:delete(0)",
    )
    await must('backup', 'a', '--out', 'a.tar.gz')
    await value('a', "box.space.items:insert{1, 'first'}")
    await waitFor(() => value('b', 'box.space.items:get(1)'))
    await must('stop', '--all')
    await must('restore', 'a.tar.gz', 'a', '--force')
    await site.start('a')
    await value('a', "box.space.items:insert{1, 'second'}")
    expect(await refusal('rejoin', 'b')).toMatch(/1 row under LSNs at which the others have different[^]*'first'/)

    // With a config of its own, b reaches a as it would one on another host.
    mkdirSync(site.path('host'))
    symlinkSync(site.path('instances/b.lua'), site.path('host/b.lua'))
    writeFileSync(site.path('host.lua'), readFileSync(site.config, 'utf8').replace("'instances'", "'host'"))
    await value('a', "box.schema.user.grant('rep', 'super')")
    const from = ['--from', `rep:pw@unix/:${site.path('a.sock')}`]
    const remotely = await site.ctl(['rejoin', 'b', '--config', 'host.lua', ...from], {env: {HOME: site.dir}})
    expect(remotely.stderr).toMatch(/has:\n {2}1 row under LSNs[^]*'first'/)

    site.write('b', "error('typo')")
    expect(await refusal('rejoin', 'b', '--force')).toContain('typo')
    site.write('b', script('b', ['a']))
    await must('rejoin', 'b')
    expect(await value('b', 'box.space.items:select()')).toEqual([[1, 'second']])
    expect(await counts('a')).toEqual([2, 1])
  })

  test('a wiped member rejoins; once it is expelled, it stays down and the xlogs kept for it go', async () => {
    const {site, must, value, refusal} = await startSet(engine, ['a', 'b', 'c'])
    const xlogsOf = (name) => readdirSync(site.dataDir(name)).filter((file) => file.endsWith('.xlog'))
    const cycle = 'for _ = 1, 3 do box.space.items:auto_increment{} box.snapshot() end'
    await must('stop', 'c')
    rmSync(site.dataDir('c'), {recursive: true})
    await must('rejoin', 'c', '--from', 'a')
    await must('status', '--replication')
    await must('stop', 'c')
    await value('a', cycle)
    const kept = xlogsOf('a')
    expect(kept.length).toBeGreaterThanOrEqual(3)
    expect(await refusal('expel', 'a')).toContain('error: a takes writes')

    expect((await must('expel', 'c')).stderr).toContain('take c out of `replication` in the scripts of a, b')
    await value('a', cycle)
    await waitFor(() => !xlogsOf('a').some((file) => kept.includes(file)))
    expect((await must('start', '--all')).stdout).not.toMatch(/^c:/m)
    expect(existsSync(site.dataDir('c'))).toBe(true)
    expect((await must('upgrade', 'b')).stdout).toMatch(/snapshot on b\nthe schema is at \d/)
  })
})

const CONFIG = `credentials: {users: {rep: {password: pw, roles: [replication]}}}
iproto:
  listen: [{uri: 'unix/:./{{ instance_name }}.sock'}]
  advertise: {peer: {login: rep}}
replication: {failover: manual, timeout: 0.2}
app: {file: app.lua}
groups:
  all:
    replicasets:
      main:
        leader: a # the writer
        instances:
          a: {}
          b: {}
          c:
            log: {level: 5}
`

async function startApplication(engine) {
  const site = makeTtSite({
    'apps/shop/app.lua': '',
    'apps/shop/config.yaml': CONFIG,
    'apps/shop/instances.yml': 'a:\nb: # stays\nc:\n',
  })
  await site.must('start', 'shop', '--engine', engine)
  return {site, ...probing(site)}
}

test.each(isTarantool3 ? ['bundled', 'tarantool'] : ['bundled'])(
  'under a cluster config on %s, a member rejoins, and an expulsion that failed is finished in both files',
  async (engine) => {
    const {site, must, refusal, counts} = await startApplication(engine)
    await must('rejoin', 'shop:b')
    await must('status', '--replication')
    expect(await counts('shop:a')).toEqual([3, 2])
    site.write('apps/shop/app.lua', "error('typo')")
    expect(await refusal('expel', 'shop:c')).toContain('could not reload shop:a')
    site.write('apps/shop/app.lua', '')
    await must('expel', 'shop:c')
    expect(await counts('shop:a')).toEqual([2, 1])
    expect(readFileSync(site.path('apps/shop/config.yaml'), 'utf8')).toBe(CONFIG.replace(/ +c:[^]*/, ''))
    expect(readFileSync(site.path('apps/shop/instances.yml'), 'utf8')).toBe('a:\nb: # stays\n')
    await must('status', '--replication')
    expect((await must('status')).stderr).not.toContain('warning')
  },
)

if (isTarantool3) {
  test('on tarantool 3, upgrade waits for all members, and leaves no alert after a takeover', async () => {
    const {site, must, value, refusal} = await startApplication('bundled')
    await must('restart', 'shop:c', '--engine', 'tarantool')
    expect(await refusal('upgrade', 'shop')).toContain('shop:a runs the bundled engine')
    await must('stop', 'shop')
    await must('start', 'shop', '--engine', 'tarantool')
    await must('upgrade', 'shop')
    expect((await site.statuses()).map(({alerts}) => alerts)).toEqual([[], [], []])
    await must('restart', 'shop')
    expect((await site.statuses()).map(({alerts}) => alerts)).toEqual([[], [], []])
    expect(await value('shop:b', 'box.info.name')).toBe('b')
  })
}
