import {connect, createServer} from 'node:net'
import {pipeline} from 'node:stream'
import {expect, onTestFinished, test} from 'vitest'
import {describeOnBothEngines, isNewerTarantool, isTarantool3} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {makeTtSite} from '../support/tt-site.js'

// No link times out, and no heartbeat freshens a link's own figure of lag.
const PATIENT = 'replication_timeout = 1000'
const MASTER = `box.cfg{listen = 'unix/:$DIR/m.sock', ${PATIENT}}
  box.once('schema', function()
    box.schema.user.create('rep', {password = 'secret'})
    box.schema.user.grant('rep', 'replication')
    box.schema.create_space('s'):create_index('pk')
  end)`
const replicaOf = (source, name, more = '') =>
  `box.cfg{listen = 'unix/:$DIR/${name}.sock', replication = 'rep:secret@unix/:$DIR/${source}.sock', read_only = true, ${PATIENT}, ${more}}`

/** A way to a socket, on which the connections made so far can be held up. */
function openRelay(path, to) {
  const sources = []
  const server = createServer((client) => {
    const source = connect(to)
    sources.push(source)
    pipeline(client, source, client, () => undefined)
  }).listen(path)
  onTestFinished(() => void server.close())
  return {hold: () => sources.forEach((each) => each.pause()), release: () => sources.forEach((each) => each.resume())}
}

async function startPair(engine) {
  const site = makeSite(engine, {m: MASTER, r: replicaOf('relay', 'r')})
  const relay = openRelay(site.path('relay.sock'), site.path('m.sock'))
  for (const name of ['m', 'r']) await site.start(name)
  const lua = async (name, code) => expect(await site.ctl(['eval', name, '-e', code])).toMatchObject({exitCode: 0})
  const status = (...args) => site.ctl(['status', '--replication', ...args])
  return {site, relay, lua, status}
}

const fails = (pattern) => ({exitCode: 1, stderr: expect.stringMatching(pattern)})
const passes = {exitCode: 0, stderr: ''}

describeOnBothEngines('status --replication', (engine) => {
  test('fails for a frozen replica whoever is asked, and passes an idle or a busy set', async () => {
    const {site, relay, lua, status} = await startPair(engine)
    const write = (from) => lua('m', `for i = ${from}, ${from + 989} do box.space.s:insert{i} end`)

    process.kill(site.pid('r'), 'SIGSTOP')
    await write(1)
    expect(await status('--max-lag', '1', 'm')).toMatchObject(fails(/lags by more than 1 s, and is 990 rows behind m/))
    process.kill(site.pid('r'), 'SIGCONT')
    await waitFor(async () => (await status('--max-lag', '1')).exitCode === 0)

    // Now it answers, and its link looks well, but the rows do not come.
    relay.hold()
    await write(1001)
    const [alone, both] = await Promise.all([status('--max-lag', '0.3', 'r'), status('--max-lag', '0.3')])
    expect(alone).toMatchObject(fails(/^r: lags .* 990 rows behind \S+relay\.sock/))
    expect(both).toMatchObject({
      ...fails(/990 rows behind m/),
      stdout: expect.stringContaining('m (writer)\n└─ r (990 rows behind)'),
    })

    relay.release()
    await lua(
      'm',
      `local fiber = require('fiber') fiber.create(function() while true do box.space.s:replace{0} fiber.sleep(0.001) end end)`,
    )
    for (const result of await Promise.all([[], ['m'], ['r']].map((names) => status('--max-lag', '30', ...names)))) {
      expect(result).toMatchObject(passes)
    }
  })

  test('fails on no writer, on two unless they are meant, and on a member that has diverged', async () => {
    const {site, lua, status} = await startPair(engine)
    const isStrict = engine === 'tarantool' && isNewerTarantool
    site.write('far', replicaOf('m', 'far', isStrict ? "bootstrap_strategy = 'legacy'" : ''))
    await site.start('far')
    await waitFor(async () => (await status('--max-lag', '30')).exitCode === 0)
    await lua('far', `box.cfg{replication = 'rep:secret@unix/:${site.path('r.sock')}'}`)
    // A restart makes the master forget the link by which it joined.
    await site.ctl(['restart', 'm'])
    await lua('r', 'local sources = box.cfg.replication box.cfg{replication = {}} box.cfg{replication = sources}')
    expect(await status()).toMatchObject({
      ...passes,
      stdout: expect.stringContaining('m (writer)\n└─ r (in sync)\n   └─ far (in sync)\n'),
    })
    const expectAll = async (...cases) => {
      const results = await Promise.all(cases.map(([args]) => status(...args)))
      results.forEach((result, at) => expect(result, cases[at][0].join(' ')).toMatchObject(cases[at][1]))
    }

    await lua('m', 'box.cfg{read_only = true}')
    await expectAll([[], fails(/far, m, r: no member takes writes/)])

    await lua('m', 'box.cfg{read_only = false}')
    await lua('r', 'box.cfg{read_only = false} box.space.s:insert{1}')
    await expectAll(
      [[], fails(/m, r: 2 members of one set take writes/)],
      [['r'], fails(/2 members of one set take writes/)],
      [['--multi-master'], passes],
      // It sees only a replica, and cannot tell that no one writes.
      [['far', '--multi-master'], passes],
    )

    await lua('r', 'box.cfg{read_only = true}')
    await expectAll(
      [[], fails(/^r: has diverged, with 1 row that the writer m lacks/)],
      [['r'], fails(/^r: has diverged/)],
      [['far'], passes],
    )
  })

  if (engine === 'bundled' || isTarantool3) {
    test('passes the writers that a cluster config declares, and no other', async () => {
      const member = (mode) => `{database: {mode: ${mode}}}`
      const site = makeTtSite(
        {
          'apps/app/instances.yml': 'a:\nb:\nc:\n',
          'apps/app/config.yaml': `
credentials: {users: {rep: {password: secret, roles: [replication]}}}
iproto: {listen: [{uri: 'unix/:./{{ instance_name }}.sock'}], advertise: {peer: {login: rep}}}
groups: {g: {replicasets: {s: {instances: {a: ${member('rw')}, b: ${member('rw')}, c: ${member('ro')}}}}}}`,
        },
        {CTL_ENGINE: engine},
      )
      await site.must('start', 'app')
      await waitFor(() => site.must('status', '--replication', '--max-lag', '30'))
      await site.must('status', '--replication', 'app:c')
      await site.must('eval', 'app:c', '-e', 'box.cfg{read_only = false}')
      expect(await site.ctl(['status', '--replication'])).toMatchObject(fails(/3 members of one set take writes/))
    })
  }
})
