import {expect, test} from 'vitest'
import {BoxError, Caller, Postponed, Request, SystemSpace, UserId} from '../../../src/engine/storage/index.js'
import {message, randomSource, seeds, TestDatabase} from './harness.js'

const SIZE = 3300
const PRIMARIES = [
  ['tree', {}, [[0, 'unsigned']]],
  ['hash', {}, [[3, 'string']]],
]
const BUILT = [
  [1, 'tree', {}, [[1, 'unsigned']]],
  [1, 'tree', {unique: false}, [[4, 'string']]],
  [1, 'hash', {}, [[1, 'unsigned']]],
  [1, 'bitset', {unique: false}, [[1, 'unsigned']]],
  [1, 'rtree', {unique: false}, [[2, 'array']]],
  [1, 'tree', {unique: false}, [{field: 2, type: 'unsigned', path: '[*]'}]],
  [0, 'tree', {}, [[1, 'unsigned']]],
]

/** A filled space, a journal that holds commits back, and a second caller who builds an index. */
function prepare(primary, [indexId, ...definition]) {
  const t = new TestDatabase()
  const {db} = t
  const spaceId = t.createSpace([primary])
  let serial = 0
  const tupleOf = (key: number) => [key, ++serial, [key % 50, serial % 50], `key ${key}`, `group ${serial % 7}`]
  for (let key = 0; key < SIZE; key++) t.change('insert', {spaceId, tuple: tupleOf(key)})
  const waiting = []
  db.journal = {submit: (entry) => waiting.push(entry)}
  const builder = new Caller(UserId.admin)
  const [type, body] = message('replace', {spaceId: SystemSpace.index, tuple: [spaceId, indexId, 'new', ...definition]})
  const request = Object.assign(new Request().decode(type, body, 0, body.length), {mayWait: true})
  /** Returns whether the index is there. */
  const step = () => {
    try {
      db.execute(builder, request)
    } catch (error) {
      if (error instanceof Postponed) return false
      throw error
    }
    db.commit(builder, () => {})
    return true
  }
  const finish = () => {
    while (!step());
  }
  const flush = () => waiting.splice(0).forEach((entry) => entry.complete())
  const held = () => t.selectRaw({spaceId, indexId}).map((tuple) => tuple.toString('hex'))
  /** The same index, built at one stroke. */
  const expectRight = () => {
    flush()
    const other = t.createSpace(indexId === 0 ? [definition] : [primary])
    for (const tuple of t.select({spaceId})) t.change('insert', {spaceId: other, tuple})
    if (indexId > 0) t.change('insert', {spaceId: SystemSpace.index, tuple: [other, indexId, 'new', ...definition]})
    const expected = t.selectRaw({spaceId: other, indexId}).map((tuple) => tuple.toString('hex'))
    expect(held().sort().join()).toBe(expected.sort().join())
  }
  return {t, db, spaceId, tupleOf, waiting, step, finish, flush, expectRight}
}

const cases = seeds(1).flatMap((seed) => BUILT.map((built, at) => [built[1], at, seed]))

test.each(cases)('a %s index (%i) takes the writes and rollbacks during its build (seed %i)', (_, at, seed) => {
  const {below, times} = randomSource(seed * BUILT.length + at)
  const primary = PRIMARIES[(at + seed) % 2]
  const {t, db, spaceId, tupleOf, waiting, step, expectRight} = prepare(primary, BUILT[at])
  const change = () => {
    // Half of them are close to where a step ends.
    const tuple = tupleOf(below(2) ? below(SIZE + 100) : 1000 * (1 + below(3)) - 3 + below(6))
    if (below(4) > 0) t.change('replace', {spaceId, tuple})
    else t.change('delete', {spaceId, key: [tuple[primary[2][0][0]]]})
  }
  let steps = 0
  for (; !step(); steps++) {
    for (let round = 0; round < 100; round++) {
      db.begin(t.caller)
      times(below(3), change)
      const savepoint = db.savepoint(t.caller)
      times(below(3), change)
      if (below(3) === 0) db.rollbackTo(t.caller, savepoint)
      if (below(4) === 0) db.rollback(t.caller)
      else db.commit(t.caller, () => {})
    }
    // These may have been made before the scan passed them.
    waiting.splice(below(waiting.length + 1))[0]?.fail()
  }
  expect(steps).toBeGreaterThan(3)
  expectRight()
})

test('a build starts again when a failed write takes back the truncation before it', () => {
  const {t, spaceId, tupleOf, waiting, step, finish, expectRight} = prepare(PRIMARIES[0], BUILT[0])
  t.change('replace', {spaceId: SystemSpace.truncate, tuple: [spaceId, 1]})
  for (let key = 0; key < 2500; key++) t.change('insert', {spaceId, tuple: tupleOf(key * 3)})
  expect([step(), step()]).toEqual([false, false])
  waiting.splice(0)[0].fail()
  finish()
  expect(t.select({spaceId, indexId: 1})).toHaveLength(SIZE)
  expectRight()
})

test('a failed build gives its memory back and lets other DDL through', () => {
  const {t, db, spaceId, step, finish, flush} = prepare(PRIMARIES[0], BUILT[5])
  const [before, first] = [db.tuples.quota.usedBytes, t.select({spaceId, limit: 1})[0]]
  expect([step(), step()]).toEqual([false, false])
  t.change('replace', {spaceId, tuple: [0, 1, ['text']]})
  t.change('replace', {spaceId, tuple: first})
  flush()
  expect(finish).toThrow(BoxError)
  expect(db.tuples.quota.usedBytes).toBe(before)
  expect(t.attempt('replace', {spaceId: SystemSpace.truncate, tuple: [spaceId, 1]})).toBeUndefined()
})

test('a build stops at memtx_memory', () => {
  const {db, finish} = prepare(PRIMARIES[0], BUILT[0])
  db.tuples.quota.limitBytes = db.tuples.quota.usedBytes + 10_000
  expect(finish).toThrow(/Failed to allocate/)
})

test('a build is refused at its end if the instance has become read-only', () => {
  const {db, spaceId, step, finish} = prepare(PRIMARIES[0], BUILT[0])
  step()
  db.isReadOnly = true
  expect(finish).toThrow(/read-only/)
  expect(db.schema.requireSpace(spaceId).scan).toBeUndefined()
})
