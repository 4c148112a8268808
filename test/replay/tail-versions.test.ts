/**
 * One story, told to the real server and to recordings of other versions. To record fixtures/tarantool/VERSION/tail.json.gz:
 * CTL_TEST_RECORD=VERSION CTL_TEST_TARANTOOL=FOLDER npx vitest run test/replay/tail-versions -t story
 */
import {cpSync, mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {gunzipSync, gzipSync} from 'node:zlib'
import {expect, test} from 'vitest'
import {filesIn} from '../../src/history/source.js'
import {verifyLogs} from '../../src/inspect/verify/verify.js'
import {describeWithTarantool} from '../support/engines.js'
import {cat} from '../support/log-files.js'
import {openServer} from '../support/points.js'
import {ctl, projectRoot, waitFor} from '../support/process.js'
import {evalOn} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'
import {recordWire, replayWire} from '../support/wire.js'

const fixture = (version) => join(projectRoot, 'test/fixtures/tarantool', version, 'tail.json.gz')

const MASTER = `${openServer()}
  has_sync = box.cfg.replication_synchro_quorum ~= nil
  has_terms = box.ctl.demote ~= nil
  if box.info.replicaset then box.cfg{instance_name = 'leader', replicaset_name = 'shop'} end
  s = box.schema.space.create('s', {is_sync = has_sync or nil})
  s:create_index('primary')
  if has_terms then box.ctl.promote() end
  s:insert{1}`

/** Returns the LSN of the second of three inserts that one CONFIRM covers, and the last. */
const WORK = `
  local fiber = require('fiber')
  if has_terms then box.ctl.demote() box.ctl.promote() end
  local second, done = box.info.lsn + 2, fiber.channel(3)
  for id = 2, 4 do fiber.new(function() done:put(s:insert{id}) end) end
  for _ = 2, 4 do done:get() end
  if has_sync then
    box.cfg{replication_synchro_quorum = 2, replication_synchro_timeout = 0.01}
    assert(not pcall(s.insert, s, {99}))
    box.cfg{replication_synchro_quorum = 1, replication_synchro_timeout = 5}
  end
  s:insert{5}
  return {second, box.info.lsn}`

const ID_OF_ROW = /(?<=space: 512 \[)\d+/g
const copyOf = (dir) => {
  const copy = tempDir()
  cpSync(dir, copy, {recursive: true})
  return copy
}

/** `ask` runs Lua on the master. Returns the folder as it was at a point inside the CONFIRM, and at the end. */
async function story(uri, ask) {
  const out = tempDir()
  const record = async (lsn) => {
    expect(await ctl(['tail', uri, '--out', out, '--to', String(lsn)])).toMatchObject({exitCode: 0})
    expect((await verifyLogs([out], {})).files.filter(({status}) => status !== 'ok')).toEqual([])
    return copyOf(out)
  }
  const [first, hasSync, hasTerms] = await ask('return {box.info.lsn, has_sync, has_terms}')
  await record(first)
  const [second, last] = await ask(WORK)
  const [cut, whole] = [await record(second), await record(last)]
  const printed = await ctl(['tail', uri, '--from', '1', '--to', String(last), '--space', 's'])
  // Tarantool 2.6 does not mark what waits for a quorum, so its past rows cannot be held back.
  expect(printed.stdout.match(ID_OF_ROW).join()).toBe(hasSync && !hasTerms ? '1,2,3,4,99,5' : '1,2,3,4,5')
  expect(printed.stderr.includes('rolled back')).toBe(hasSync)
  if (hasSync) {
    const refusal = /does not support (synchronous spaces|schema version).*--engine tarantool/
    await expect(runLua('bundled', `box.cfg{replication = '${uri}'}`)).rejects.toThrow(refusal)
  }
  return {cut, whole, second}
}

test.each(['1.10', '2.11', '3'])('tail follows a recording of Tarantool %s', async (version) => {
  const {wire, answers} = JSON.parse(gunzipSync(readFileSync(fixture(version))).toString())
  const {uri, strays} = await replayWire(wire)
  const {cut, whole, second} = await story(uri, () => answers.shift())
  expect(strays).toEqual([])
  const textOf = async (dir) =>
    (
      await cat(
        filesIn(dir).map(({path}) => path),
        {showSystem: true},
      )
    ).stdout
  const [before, after] = [await textOf(cut), await textOf(whole)]
  expect(
    after
      .match(ID_OF_ROW)
      .filter((id) => id !== '99')
      .join(),
  ).toBe('1,2,3,4,5')
  expect(before.match(ID_OF_ROW).join()).toBe('1,2,3')
  if (version === '1.10') return
  expect(before).toMatch(new RegExp(`Confirm, lsn: ${second + 1},.* body.lsn: ${second}\n$`))
  expect(after).not.toContain(`Confirm, lsn: ${second + 1},`)
  const terms = after.match(/^(Raft|Promote|Demote),.*term: \d+/gm).map((line) => line.replace(/,.*:/, ''))
  expect(terms).toEqual(['Raft 2', 'Promote 2', 'Raft 3', 'Demote 3', 'Raft 4', 'Promote 4'])
})

describeWithTarantool('tail of synchronous spaces', () => {
  /** The ids on a server that starts on `dir`, once it has taken a write. */
  async function idsOn(dir) {
    const {uri} = await startServer('tarantool', 'box.cfg{}', dir)
    return evalOn(
      uri,
      `local waiting = box.info.synchro and box.info.synchro.queue.len or 0
      assert(waiting == 0)
      if box.ctl.demote then box.ctl.promote() end
      box.space.s:insert{6}
      return box.space.s:pairs():map(function(tuple) return tuple[1] end):totable()`,
    )
  }

  test('a server starts on the story at each point, and the master keeps no member for it', async () => {
    const master = await startServer('tarantool', MASTER)
    const {uri, wire} = await recordWire(master.socket)
    const answers = []
    const {cut, whole, second} = await story(
      uri,
      async (lua) => answers[answers.push(await evalOn(master.uri, lua)) - 1],
    )
    expect(await evalOn(master.uri, 'return box.space._cluster:len()')).toBe(1)
    const compacted = join(tempDir(), 'out')
    const compaction = await ctl([
      'compact',
      whole,
      '--to',
      String(second),
      '--out',
      compacted,
      '--engine',
      'tarantool',
    ])
    expect(compaction).toMatchObject({exitCode: 0})
    // Tarantool 2.6.0 starts on no snapshot with two synchronous tuples, not even its own.
    expect((await cat(filesIn(compacted)[0].path)).stdout.match(ID_OF_ROW).join()).toBe('1,2,3')
    expect(await Promise.all([cut, whole].map(idsOn))).toEqual([
      [1, 2, 3, 6],
      [1, 2, 3, 4, 5, 6],
    ])
    if (!process.env.CTL_TEST_RECORD) return
    const path = fixture(process.env.CTL_TEST_RECORD)
    mkdirSync(dirname(path), {recursive: true})
    writeFileSync(path, gzipSync(JSON.stringify({wire, answers}), {level: 9}))
  })

  test('a first snapshot leaves out what is rolled back while it waits, and a tail is no part of a quorum', async () => {
    const master = await startServer('tarantool', MASTER)
    const stall = (id) =>
      evalOn(
        master.uri,
        `local lsn = box.info.lsn
        box.cfg{replication_synchro_quorum = 2, replication_synchro_timeout = 1000}
        require('fiber').create(pcall, s.insert, s, {${id}})
        while box.info.lsn == lsn do require('fiber').sleep(0.001) end
        return box.info.lsn`,
      )
    const out = tempDir()
    const {uri, wire} = await recordWire(master.socket)
    const lsn = await stall(99)
    const first = ctl(['tail', uri, '--out', out, '--to', String(lsn + 1)])
    // The greeting, VOTE and FETCH_SNAPSHOT.
    await waitFor(() => wire[0]?.length >= 3)
    await evalOn(master.uri, 'box.cfg{replication_synchro_timeout = 0.001}')
    expect(await first).toMatchObject({exitCode: 0})

    const stopped = await ctl(['tail', uri, '--out', out, '--to', String(await stall(2))])
    expect([stopped.exitCode, stopped.stderr.includes('still wait for a quorum')]).toEqual([0, true])
    await evalOn(master.uri, 'box.cfg{replication_synchro_quorum = 1}')
    expect(await ctl(['tail', uri, '--out', out, '--to', String(lsn + 3)])).toMatchObject({exitCode: 0})
    expect(await idsOn(out)).toEqual([1, 2, 6])
  })

  test('a live tail prints no row before its quorum, and none that is rolled back', async () => {
    const master = await startServer('tarantool', MASTER)
    const tail = ctl(['tail', master.uri, '--space', 's', '--limit', '4'])
    await waitFor(() => evalOn(master.uri, 'return box.info.replication_anon.count > 0'))
    await evalOn(master.uri, WORK)
    const {stdout, stderr} = await tail
    expect([stdout.match(ID_OF_ROW).join(), stderr]).toEqual(['2,3,4,5', expect.stringContaining('are not shown')])
  })

  test('the bundled engine follows a master of any version whose schema is not upgraded, until it has a leader', async () => {
    const dir = tempDir()
    await runLua('bundled', `${openServer()} box.schema.space.create('s'):create_index('primary')`, dir)
    const master = await startServer('tarantool', 'box.cfg{} box.space.s:insert{1}', dir)
    const script = (cfg) => `box.cfg{replication = '${master.uri}', read_only = true, ${cfg}}`
    const [anonymous, isThree] = [
      script('replication_anon = true'),
      await evalOn(master.uri, `return _TARANTOOL > '3'`),
    ]
    const replicas = await Promise.all(
      [anonymous, ...(isThree ? [] : [script('')])].map((lua) => startServer('bundled', lua)),
    )
    await evalOn(master.uri, 'box.space.s:insert{2}')
    for (const {uri} of replicas) await waitFor(async () => (await evalOn(uri, 'return box.space.s:len()')) === 2)

    const traces = 'return {box.space._cluster:len(), #box.info.gc().consumers}'
    const before = await evalOn(master.uri, traces)
    await evalOn(
      master.uri,
      `if box.ctl.demote then box.ctl.promote() else box.schema.space.create('t', {is_sync = true}) end`,
    )
    await expect(runLua('bundled', anonymous)).rejects.toThrow(/does not support synchronous/)
    await expect(runLua('bundled', script(''))).rejects.toThrow(
      isThree ? /replication_anon/ : /does not support synchronous/,
    )
    expect(await evalOn(master.uri, traces)).toEqual(before)
  })
})
