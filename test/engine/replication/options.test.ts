import {readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'
import {asCopier, caughtUp, expectEqualData, masterScript, upstreamOf} from './cluster.js'

const replicaScript = (master, options = '') => `box.cfg{replication = '${asCopier(master.socket)}', ${options}}`
const items = (server) => evalOn(server.uri, 'return box.space.items:select()')
const logCount = ({dir}) => readdirSync(dir).filter((name) => name.endsWith('.xlog')).length

async function upstreamWhen(server, status) {
  return waitFor(async () => {
    const upstream = await upstreamOf(server.uri)
    return upstream?.status === status && upstream
  })
}

describeOnBothEngines('a replica of the bundled engine', (engine) => {
  test('stops at a conflict or skips it, runs triggers, and can be anonymous first', async () => {
    // Tarantool 3 changes no schema that is as old as the master's.
    const seen = "box.schema.space.create('seen', {is_local = true}):create_index('primary')"
    const master = await startServer('bundled', masterScript() + seen)
    const replica = await startServer(engine, replicaScript(master, 'replication_anon = true, read_only = true'))
    await evalOn(master.uri, 'box.space.items:insert{1}')
    await caughtUp(replica, master)
    expect(await evalOn(replica.uri, 'return box.info.id')).toBe(0)
    const known = 'return {box.space._cluster:len(), box.info.replication_anon.count, #box.info.gc().consumers}'
    expect(await evalOn(master.uri, known)).toEqual([1, 1, 0])
    await expect(evalOn(replica.uri, 'box.cfg{read_only = false}')).rejects.toThrow(
      'only when replication_anon is false',
    )

    await evalOn(replica.uri, 'box.cfg{replication_anon = false} box.cfg{read_only = false} box.ctl.wait_rw()')
    expect(await evalOn(replica.uri, 'return box.info.id')).toBe(2)
    await waitFor(async () => String(await evalOn(master.uri, known)) === '2,0,1')

    await evalOn(
      replica.uri,
      `box.space.items:insert{2, 'replica'}
      box.space.items:on_replace(function(_, new) box.space.seen:insert{new[1], box.session.type()} end)`,
    )
    await evalOn(master.uri, `box.begin() box.space.items:insert{3} box.space.items:insert{2, 'master'} box.commit()`)
    expect((await upstreamWhen(replica, 'stopped')).message).toContain('Duplicate key exists')
    expect(await items(replica)).toEqual([[1], [2, 'replica']])

    const relink = 'local peers = box.cfg.replication box.cfg{replication = {}} box.cfg{replication = peers}'
    await evalOn(replica.uri, `box.cfg{replication_skip_conflict = true} ${relink}`)
    await caughtUp(replica, master)
    expect(await items(replica)).toEqual([[1], [2, 'replica'], [3]])
    expect(await evalOn(replica.uri, 'return box.space.seen:select()')).toEqual([[3, 'applier']])
    expect((await replica.stop()).stderr).toMatch(
      /error applying row: {type: 'INSERT', replica_id: 1, lsn: \d+, space_id: 512/,
    )
  })
})

test('a master checks the role, and keeps logs for a registered replica, also across its own restart', async () => {
  const script = masterScript('checkpoint_count = 1, replication_timeout = 0.5')
  let master = await startServer('bundled', script)
  const follow = replicaScript(master, 'replication_timeout = 0.5, replication_sync_timeout = 0.1')
  let replica = await startServer('bundled', follow)
  const writeAndCheckpoint = (key) => evalOn(master.uri, 'box.space.items:insert{...} box.snapshot()', key)

  await replica.stop()
  await writeAndCheckpoint(1)
  await master.stop('SIGKILL')
  master = await startServer('bundled', `${script} box.schema.user.revoke('copier', 'replication')`, master.dir)
  await writeAndCheckpoint(2)
  expect(logCount(master)).toBe(2)

  replica = await startServer('bundled', follow, replica.dir)
  expect((await upstreamWhen(replica, 'loading')).message).toBe(
    "Read access to universe '' is denied for user 'copier'",
  )
  expect(await evalOn(replica.uri, 'return {box.info.status, box.info.ro}')).toEqual(['orphan', true])
  await evalOn(master.uri, `box.session.su('admin', box.schema.user.grant, 'copier', 'replication')`)
  await evalOn(replica.uri, 'box.ctl.wait_rw()')
  await expectEqualData(replica, master)
  await waitFor(() => logCount(master) === 1)

  await evalOn(replica.uri, 'box.cfg{replication = {}}')
  await writeAndCheckpoint(3)
  expect(logCount(master)).toBe(1)
  await evalOn(master.uri, 'box.space._cluster:delete(2) box.snapshot()')
  await evalOn(master.uri, 'box.space._cluster:insert{2, ...}', await evalOn(replica.uri, 'return box.info.uuid'))
  await evalOn(replica.uri, follow)
  expect((await upstreamWhen(replica, 'loading')).message).toMatch(/no longer has .* LSN \d+ to \d+ of replica 1/)
})

test('a replica refuses a master of another replica set, and a new one needs its quorum', async () => {
  const master = await startServer('bundled', masterScript())
  const stranger = await startServer('bundled', masterScript())
  await evalOn(master.uri, 'box.space._cluster:insert{2, ...}', await evalOn(stranger.uri, 'return box.info.uuid'))
  await evalOn(stranger.uri, 'box.space._cluster:insert{2, ...}', await evalOn(master.uri, 'return box.info.uuid'))
  await evalOn(stranger.uri, replicaScript(master))
  expect(await upstreamOf(stranger.uri, 2)).toMatchObject({
    status: 'stopped',
    message: expect.stringContaining('Replica set UUID mismatch'),
  })
  await evalOn(stranger.uri, 'box.cfg{replication_connect_quorum = 0}')
  expect(await evalOn(stranger.uri, 'return box.info.status')).toBe('running')

  const alone = runLua('bundled', `box.cfg{replication = 'unix/:./absent.sock', replication_connect_timeout = 0.1}`)
  await expect(alone).rejects.toThrow('failed to connect to one or more replicas')
})
