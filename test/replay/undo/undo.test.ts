import {cpSync} from 'node:fs'
import {describe, expect, test} from 'vitest'
import {openChannel} from '../../../src/console/channel.js'
import {parseUri} from '../../../src/iproto/uri.js'
import {encodeValue} from '../../../src/msgpack/values.js'
import {pack} from '../../../src/replay/undo/ledger.js'
import {UndoServer} from '../../../src/replay/undo/server.js'
import {describeWithTarantool, tarantoolIsAtLeast} from '../../support/engines.js'
import {anyEngine, openServer} from '../../support/points.js'
import {ctl} from '../../support/process.js'
import {evalOn, rawData} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {shop, undoTheUndo} from './undoing.js'

const CARTS = [
  [1, 'ann'],
  [2, 'bob'],
  [3, 'cy'],
]
const keysOf = ({conflicts}) => conflicts.map(({key}) => key).sort()

function copyOf(dir) {
  const copy = tempDir()
  cpSync(dir, copy, {recursive: true, filter: (path) => !path.endsWith('.sock')})
  return copy
}

describe('undo', () => {
  test('lists the tuples that were written again and changes nothing, unless told otherwise', async () => {
    const {run, mistake, undo, undone, select} = await shop(anyEngine, `carts:insert{4, 'di'}`)
    const range = await mistake(`carts:update(1, {{'=', 3, 'bad'}}) carts:replace{1, 'between'}
      carts:update(1, {{'=', 3, 'bad'}}) for id = 2, 4 do carts:update(id, {{'=', 3, 'bad'}}) end`)
    await run(`carts:replace{2, 'later'} carts:replace{3, 'cy', 'bad'}`)
    const present = await select()

    const stopped = await undo(...range, '--type', 'update')
    expect(stopped.exitCode).toBe(1)
    expect(stopped.stdout).toMatch(/conflict: carts \[2\]: it was written again, at LSN \d+\n {2}found +\[2, 'later'\]/)
    expect(stopped.stderr).toContain('3 tuples in conflict. Nothing was changed')
    expect(await select()).toEqual(present)

    expect(keysOf(await undone(...range, '--type', 'update', '--on-conflict', 'skip'))).toEqual(['[1]', '[2]', '[3]'])
    expect(await select()).toEqual([...present.slice(0, 3), [4, 'di']])
    expect(await undone(...range, '--type', 'update', '--on-conflict', 'replace')).toMatchObject({
      tuples: 3,
      alreadyBack: 1,
    })
    expect(await select()).toEqual([...CARTS, [4, 'di']])
  })

  test('checks again in the transaction that writes', async () => {
    const {uri, select} = await shop(anyEngine)
    const channel = await openChannel({kind: 'uri', uri: parseUri(uri)})
    const server = await UndoServer.open(channel)
    const write = (id, owner) => ({
      spaceId: 512,
      key: pack(encodeValue([id])),
      expected: pack(encodeValue([id, owner])),
      wanted: '',
    })
    const writes = [write(1, 'ann'), write(2, 'as it was a moment ago')]
    expect(await server.write(writes, 'stop')).toMatchObject({
      commit: undefined,
      stale: new Map([[1, pack(encodeValue(CARTS[1]))]]),
    })
    expect(await select()).toEqual(CARTS)
    await server.write(writes, 'skip')
    expect(await select()).toEqual(CARTS.slice(1))
    channel.close()
  })

  test('takes a swap of unique values for no clash, and a later holder of one for a clash', async () => {
    const {run, mistake, undo, undone, select} = await shop(anyEngine)
    await undone(...(await mistake(`carts:replace{1, 'spare'} carts:replace{2, 'ann'} carts:replace{1, 'bob'}`)))
    expect(await select()).toEqual(CARTS)

    const range = await mistake(`carts:replace{1, 'spare'} carts:replace{2, 'ann'} carts:delete(3)`)
    await run(`carts:insert{9, 'bob'}`)
    const present = await select()
    const dry = await undo(...range, '--dry-run', '--json')
    expect([dry.exitCode, keysOf(JSON.parse(dry.stdout)), await select()]).toEqual([1, ['[1]', '[2]'], present])
    const report = await undone(...range, '--on-conflict', 'replace')
    expect([keysOf(report), await select()]).toEqual([['[9]'], CARTS])
    await undoTheUndo(report)
    expect(await select()).toEqual(present)
  })

  test('knows a key under a collation, as 1.0, and through a secondary index', async () => {
    const {run, uri, mistake, undone} = await shop(
      anyEngine,
      `names = box.schema.space.create('names')
      names:create_index('primary', {parts = {{1, 'string', collation = 'unicode_ci'}, {2, 'number'}}})
      names:insert{'Ann', require('ffi').cast('double', 1), 'first'} names:insert{'Bob', 2}`,
    )
    const before = await rawData(uri)
    const range = await mistake(`names:delete{'ann', 1} names:insert{'ANN', 1, 'second'} names:delete{'bob', 2}
      carts.index.owner:update('bob', {{'=', 2, 'rob'}}) carts.index.owner:delete('cy')`)
    await run(`names:insert{'BOB', 2} names:delete{'boB', 2} carts:delete(3)`)
    expect(keysOf(await undone(...range, '--dry-run', '--on-conflict', 'skip'))).toEqual([`['Bob', 2]`])
    await undone(...range, '--on-conflict', 'replace')
    expect(await rawData(uri)).toEqual(before)
  })

  test('makes a dropped space again, or fills the one that took its name', async () => {
    const {run, uri, mistake, undone, select} = await shop(
      anyEngine,
      `box.schema.user.create('app') box.schema.user.grant('app', 'read', 'space', 'carts')
      carts.index.primary:alter{sequence = true} carts:insert{70, 'ed'}`,
    )
    const before = await rawData(uri)
    const [, , , last] = await mistake('carts:drop()')
    await undone('--space', 'carts', '--from', String(Number(last) - 2))
    expect(await rawData(uri)).toEqual(before)
    expect(await run(`return box.space.carts:insert{box.NULL, 'next'}[1]`)).toBe(71)

    const range = await mistake('box.space.carts:drop()')
    await run(`box.schema.space.create('carts'):create_index('primary') box.space.carts:insert{9, 'new'}`)
    await undone(...range, '--space', 'carts', '--key', '2')
    expect(await select()).toEqual([CARTS[1], [9, 'new']])
  })

  test('keeps Lua triggers from acting, and says what it leaves', async () => {
    const {run, mistake, undo, select} = await shop(anyEngine, `box.schema.space.create('log'):create_index('primary')`)
    await run(`carts:before_replace(function(_, new) return new and new:update{{'=', 3, 'stamped'}} end)`)
    const range = await mistake(`box.atomic(function() carts:update(1, {{'=', 2, 'x'}}) box.space.log:insert{1} end)
      carts:create_index('more', {parts = {2, 'string'}}) `)
    const {stderr, stdout} = await undo(...range, '--space', 'carts')
    expect(stderr).toMatch(/split 1 transaction[^]*changes the schema[^]*triggers of carts did not run/)
    expect(stdout).toMatch(/to undo this: ctl undo \S+ --replica 1 --from \d+ --to \d+$/)
    expect([await select(), await select('log')]).toEqual([CARTS, [[1]]])
    expect(await run(`return carts:insert{5, 'eve'}`)).toEqual([5, 'eve', 'stamped'])
  })

  test('goes on after it stopped between two batches', async () => {
    const {run, mistake, undo, undone} = await shop(
      anyEngine,
      `box.atomic(function() for id = 4, 10500 do carts:insert{id, 'owner ' .. id, 'old'} end end)`,
    )
    const range = await mistake('carts:truncate()')
    await run(`carts:format{{'id', 'unsigned'}, {'owner', 'string'}, {'note', 'string'}}`)
    const stopped = await undo(...range)
    expect(stopped.stdout).toMatch(/the server refuses it[^]*to undo this/)
    expect(stopped.stderr).toContain('3 tuples in conflict. It put back 10,000 tuples')
    await run(`carts:format{}`)
    expect(await undone(...range)).toMatchObject({tuples: 500, alreadyBack: 10000})
  })

  test('refuses no bound, system spaces, a range out of reach, and a read-only target', async () => {
    const {run, dir, uri, mistake, undo, undone, select} = await shop(anyEngine)
    const refusal = async (...args) => {
      const {exitCode, stderr} = await undo(...args)
      return `${exitCode} ${stderr}`
    }
    const time = await run(`require('fiber').sleep(0.02) return require('fiber').time()`)
    const range = await mistake(`carts:delete(1) require('fiber').sleep(0.02)`)
    const backup = copyOf(dir)
    await run(`box.cfg{checkpoint_count = 1} box.snapshot()
      while #require('fio').glob('*00000.snap') + #require('fio').glob('*00000.xlog') > 0 do require('fiber').sleep(0.01) end`)
    expect(await refusal('--space', 'carts')).toMatch(/^2 .*needs a bound/)
    expect(await refusal(...range, '--show-system')).toMatch(/^2 .*not of system spaces/)
    expect(await refusal(...range)).toMatch(/^1 .*do not reach back[^]*name an older backup/)
    expect(await refusal('--since', time.toFixed(6))).toMatch(/^1 .*do not reach back/)
    await evalOn(uri, 'box.cfg{read_only = true}')
    expect(await refusal(backup, ...range)).toMatch(/^1 .*is read-only/)
    await evalOn(uri, 'box.cfg{read_only = false}')
    await undone(backup, dir, ...range)
    expect(await select()).toEqual(CARTS)
  })

  test('refuses the files of another replica set, and of another lineage', async () => {
    const [first, stranger] = [await shop(anyEngine), await shop(anyEngine)]
    const fork = await startServer(anyEngine, openServer(), copyOf(first.dir))
    const range = await first.mistake('carts:delete(1)')
    await evalOn(fork.uri, 'box.space.carts:delete(1) box.space.carts:delete(2)')
    expect((await stranger.undo(first.dir, ...range)).stderr).toContain('is of the replica set')
    expect((await ctl(['undo', fork.uri, first.dir, ...range])).stderr).toContain('of different histories')
    expect(await evalOn(fork.uri, 'return box.space.carts:len()')).toBe(1)
  })
})

describeWithTarantool('undo', () => {
  if (tarantoolIsAtLeast(2, 6))
    test('puts back the tuples of a synchronous space, in a replica set of three', async () => {
      const {mistake, undone, select} = await shop(
        'tarantool',
        `box.cfg{replication_synchro_quorum = 1}
      for id = 2, 3 do box.space._cluster:insert{id, require('uuid').str()} end
      if box.ctl.promote then box.ctl.promote() end
      safe = box.schema.space.create('safe', {is_sync = true})
      safe:create_index('primary') safe:insert{1} safe:insert{2}`,
      )
      const report = await undone(...(await mistake('safe:delete(1) safe:insert{3}')))
      expect(await select('safe')).toEqual([[1], [2]])
      expect(report.written.map(({from, to}) => to - from + 1)).toEqual([2])
    })

  test('puts back the tuples of a vinyl space', async () => {
    const {uri, mistake, undone} = await shop(
      'tarantool',
      `disk = box.schema.space.create('disk', {engine = 'vinyl'}) disk:create_index('primary')
      disk:insert{1, 10} disk:insert{2, 20} box.snapshot() disk:insert{3, 30}`,
    )
    const before = await rawData(uri)
    await undone(
      ...(await mistake(
        `disk:upsert({1, 0}, {{'+', 2, 1}}) carts:delete(1) disk:delete(2) disk:replace{4} disk:truncate()`,
      )),
    )
    expect(await rawData(uri)).toEqual(before)
  })
})
