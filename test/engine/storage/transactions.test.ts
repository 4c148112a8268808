import {expect, test} from 'vitest'
import {
  BoxError,
  Caller,
  ChangeType,
  Database,
  ErrorCode,
  Request,
  SystemSpace,
  UserId,
} from '../../../src/engine/storage/index.js'
import {decodeValue} from '../../../src/msgpack/values.js'
import {Writer} from '../../../src/msgpack/writer.js'
import {Row} from '../../../src/xlog/row/row.js'
import {identity, message, pack, randomSource, seeds, TestDatabase} from './harness.js'

const INSERT_ROW = 2
const rowOf = (type, body) => new Row().decode(Buffer.concat([Buffer.from([0x81, 0, type]), body]))

const PRIMARY = ['tree', {}, [[0, 'unsigned']]]
const SECONDARIES = [
  ['tree', {}, [[1, 'unsigned']]],
  ['tree', {unique: false}, [[1, 'unsigned']]],
  [
    'hash',
    {},
    [
      [0, 'unsigned'],
      [1, 'unsigned'],
    ],
  ],
  ['bitset', {unique: false}, [[1, 'unsigned']]],
  ['rtree', {unique: false}, [[2, 'array']]],
  ['tree', {unique: false}, [{field: 2, type: 'unsigned', path: '[*]'}]],
]

/** Holds entries back until the test decides their fate. */
function attachJournal(t: TestDatabase) {
  const waiting = []
  const encode = (row) => {
    const out = new Writer()
    row.writeBody(out)
    return {type: row.rowType, isLocal: row.isLocal, body: out.take()}
  }
  t.db.journal = {submit: (entry) => waiting.push({entry, rows: entry.rows.map(encode)})}
  return waiting
}

/** What every index of a space holds, in an order that does not depend on its history. */
function contents(db: Database, spaceId: number) {
  const space = db.schema.requireSpace(spaceId)
  const inIndex = ({def}) => db.select(new Caller(UserId.admin), spaceId, def.id, 2, pack([]), 0, 0, Infinity)
  const hex = (ref) => db.tuples.view(ref).toString('hex')
  return `${space.sizeBytes} ${space.indexes.map((index) => `${index.def.type}:${inIndex(index).map(hex).sort()}`)}`
}

function randomChange(t: TestDatabase, spaceId: number, {below, pick}) {
  const tuple = [below(30), below(60), [below(9), below(9)]]
  const operations = [['+', 1, below(3)]]
  const indexId = 1 + below(2)
  const action = below(30)
  if (action === 0) {
    t.attempt('upsert', {spaceId: SystemSpace.truncate, tuple: [spaceId, 1], operations: [['+', 1, 1]]})
  } else if (action === 1) {
    t.attempt('delete', {spaceId: SystemSpace.index, key: [spaceId, indexId]})
  } else if (action < 5) {
    t.attempt('replace', {spaceId: SystemSpace.index, tuple: [spaceId, indexId, `i${indexId}`, ...pick(SECONDARIES)]})
  } else if (action < 9) {
    t.attempt('delete', {spaceId, key: [tuple[0]]})
  } else if (action < 13) {
    t.attempt('update', {spaceId, key: [tuple[0]], tuple: operations})
  } else {
    t.attempt(pick(['insert', 'replace', 'upsert']), {spaceId, tuple, operations})
  }
}

function loadedFrom(db: Database, view): Database {
  const copy = new Database()
  for (const {spaceId, tuples} of view.spaces) {
    for (const ref of tuples) {
      const [, body] = message('insert', {spaceId, tuple: decodeValue(db.tuples.view(ref))})
      copy.recovery.loadSnapshotRow(rowOf(INSERT_ROW, body))
    }
  }
  copy.recovery.finish()
  return copy
}

function recoveredFrom(rows): Database {
  const db = new Database()
  db.recovery.bootstrap(identity)
  for (const {type, body} of rows) db.recovery.applyRow(rowOf(type, body))
  db.recovery.finish()
  return db
}

test.each(seeds(3))(
  'rollbacks and failed writes of data and DDL leave what the log says, and no garbage (seed %i)',
  (seed) => {
    const random = randomSource(seed)
    const {below, times} = random
    const t = new TestDatabase()
    const {db, caller} = t
    const waiting = attachJournal(t)
    const log = []
    const flush = (count: number) =>
      waiting.splice(0, count).forEach(({entry, rows}) => (entry.complete(), log.push(...rows)))
    const spaceId = t.createSpace([PRIMARY])
    const change = () => randomChange(t, spaceId, random)
    flush(Infinity)
    for (let round = 0; round < 300; round++) {
      const before = contents(db, spaceId)
      db.begin(caller)
      times(below(3), change)
      const [savepoint, atSavepoint] = [db.savepoint(caller), contents(db, spaceId)]
      times(below(4), change)
      if (below(3) === 0) {
        db.rollbackTo(caller, savepoint)
        expect(contents(db, spaceId)).toBe(atSavepoint)
      }
      if (below(4) > 0) db.commit(caller, () => {})
      else {
        db.rollback(caller)
        expect(contents(db, spaceId)).toBe(before)
      }
      if (below(4) === 0) flush(below(4))
      if (below(10) === 0) waiting.splice(below(waiting.length + 1))[0]?.entry.fail()
    }
    flush(Infinity)
    const recovered = recoveredFrom(log)
    expect(contents(db, spaceId)).toBe(contents(recovered, spaceId))
    expect(db.tuples.quota.tupleBytes).toBe(recovered.tuples.quota.tupleBytes)
    const indexBytes = [...db.schema.spaces.values()]
      .flatMap((space) => space.indexes)
      .filter((index) => !index.def.parts[0].path)
    expect(db.tuples.quota.indexBytes - indexBytes.reduce((sum, index) => sum + index.sizeBytes, 0)).toBeLessThan(4096)
  },
)

test('a failed write tells its committer and every later one, newest first, after all are undone', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  const waiting = attachJournal(t)
  const events = []
  for (const id of [1, 2, 3]) {
    t.change('insert', {spaceId, tuple: [id]}, (error) => events.push([id, error?.code, t.select({spaceId}).length]))
  }
  waiting[0].entry.complete()
  waiting[1].entry.fail()
  expect(events).toEqual([
    [1, undefined, 3],
    [3, ErrorCode.WAL_IO, 1],
    [2, ErrorCode.WAL_IO, 1],
  ])
})

test('a temporary change that builds on an unlogged one shares its fate', () => {
  const t = new TestDatabase()
  const [spaceId, temporary] = [t.createSpace([PRIMARY]), t.createSpace([PRIMARY], {temporary: true})]
  const waiting = attachJournal(t)
  t.db.begin(t.caller)
  for (const id of [spaceId, temporary]) t.change('insert', {spaceId: id, tuple: [1, 1]})
  t.db.commit(t.caller, () => {})
  let outcome
  t.change('update', {spaceId: temporary, key: [1], tuple: [['+', 1, 1]]}, (error) => (outcome = error))
  expect(waiting.map(({rows}) => rows.length)).toEqual([1])
  waiting[0].entry.fail()
  expect([outcome?.code, t.select({spaceId: temporary})]).toEqual([ErrorCode.WAL_IO, []])
})

test('the log gets primary keys, and a NOP after a last row that is local', () => {
  const t = new TestDatabase()
  const [spaceId, local] = [t.createSpace([PRIMARY, SECONDARIES[0]]), t.createSpace([PRIMARY], {group_id: 1})]
  t.change('insert', {spaceId, tuple: [1, 50]})
  const waiting = attachJournal(t)
  t.db.begin(t.caller)
  t.change('delete', {spaceId, indexId: 1, key: [50]})
  t.change('insert', {spaceId: local, tuple: [1]})
  t.db.commit(t.caller, () => {})
  expect(waiting[0].rows).toEqual([
    {type: ChangeType.delete, isLocal: false, body: message('delete', {spaceId, key: [1]})[1]},
    {type: ChangeType.insert, isLocal: true, body: message('insert', {spaceId: local, tuple: [1]})[1]},
    {type: ChangeType.nop, isLocal: false, body: Buffer.alloc(0)},
  ])
})

test('a replicated row passes read_only and keeps its origin', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  const waiting = attachJournal(t)
  t.db.isReadOnly = true
  expect(t.attempt('insert', {spaceId, tuple: [1]})).toBe(ErrorCode.READONLY)
  const origins = [7, 8].map((lsn) => ({replicaId: 2, lsn, timestamp: 1}))
  t.db.begin(t.caller)
  t.db.execute(t.caller, Object.assign(new Request(), {origin: origins[0]}))
  t.db.execute(
    t.caller,
    Object.assign(new Request().assign(ChangeType.insert, spaceId, pack([1])), {origin: origins[1]}),
  )
  t.db.commit(t.caller, () => {})
  expect(waiting[0].entry.rows.map((row) => [row.rowType, row.origin])).toEqual([
    [ChangeType.nop, origins[0]],
    [ChangeType.insert, origins[1]],
  ])
})

test('a yield inside a trigger fails the statement and leaves nothing', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  t.db.schema.requireSpace(spaceId).onReplace = [() => t.db.abortOnYield(t.caller)]
  expect(t.attempt('insert', {spaceId, tuple: [1]})).toBe(ErrorCode.TRANSACTION_YIELD)
  expect([t.select({spaceId}), t.caller.txn]).toEqual([[], undefined])
})

test('a read view keeps its tuples through later changes, and loads as a snapshot', () => {
  const random = randomSource(1)
  const t = new TestDatabase()
  const spaceId = t.createSpace([['hash', {}, [[0, 'unsigned']]], SECONDARIES[1], SECONDARIES[5]])
  for (let id = 0; id < 30; id++) t.change('insert', {spaceId, tuple: [id, id % 3, [1, id]]})
  const before = contents(t.db, spaceId)
  const view = t.db.openReadView()
  random.times(500, () => randomChange(t, spaceId, random))
  expect(contents(loadedFrom(t.db, view), spaceId)).toBe(before)
  const heldBytes = t.db.tuples.quota.tupleBytes
  view.close()
  expect(t.db.tuples.quota.tupleBytes).toBeLessThan(heldBytes)
})

test('a tuple that lacks the root of a multikey index outlives that index, in memory and in a snapshot', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY, SECONDARIES[5]])
  t.change('update', {
    spaceId: SystemSpace.space,
    key: [spaceId],
    tuple: [['=', 6, [...'abc'].map((name) => ({name}))]],
  })
  t.change('insert', {spaceId, tuple: [1, 2]})
  t.change('delete', {spaceId: SystemSpace.index, key: [spaceId, 1]})
  expect(contents(loadedFrom(t.db, t.db.openReadView()), spaceId)).toBe('3 TREE:920102')
})

test('a snapshot with a primary key twice is refused', () => {
  const db = new Database()
  const load = (spaceId, tuple) => {
    const [, body] = message('insert', {spaceId, tuple})
    db.recovery.loadSnapshotRow(rowOf(INSERT_ROW, body))
  }
  load(SystemSpace.space, [512, 1, 's', 'memtx', 0, {}, []])
  load(SystemSpace.index, [512, 0, 'pk', ...PRIMARY])
  for (const id of [2, 1, 2]) load(512, [id])
  expect(() => db.recovery.finishSnapshot()).toThrow(BoxError)
})
