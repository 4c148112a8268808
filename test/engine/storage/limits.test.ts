import {expect, test} from 'vitest'
import {ErrorCode, SystemSpace, UnsupportedFeatureError} from '../../../src/engine/storage/index.js'
import {message, Raw, TestDatabase} from './harness.js'

const PRIMARY = ['tree', {}, [[0, 'unsigned']]]

test('a full memtx_memory refuses writes, allows deletes, and takes tuples of another size afterwards', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  const {quota} = t.db.tuples
  quota.limitBytes = 4 << 20
  for (const size of [3000, 300_000]) {
    let count = 0
    while (t.attempt('insert', {spaceId, tuple: [count, 'x'.repeat(size)]}) !== ErrorCode.MEMORY_ISSUE) count++
    expect(count * size).toBeGreaterThan(quota.limitBytes * 0.8)
    expect(count * size).toBeLessThan(quota.limitBytes)
    while (count-- > 0) t.change('delete', {spaceId, key: [count]})
    expect(t.db.tuples.sizeClasses().filter((slabs) => slabs.slabCount > 1)).toEqual([])
  }
})

test('a slab number stands for a MiB of tuples of any size, so that the numbers last for 16 GiB', () => {
  for (const size of [100, 210_000, 262_145, 300_000, 530_000, 1_040_000, 1_100_000]) {
    const {tuples} = new TestDatabase().db
    tuples.maxTupleBytes = 2 << 20
    const slabCount = () => tuples.sizeClasses().reduce((sum, slabs) => sum + slabs.slabCount, 0)
    const [slabsBefore, bytesBefore] = [slabCount(), tuples.quota.tupleBytes]
    const contents = Array.from({length: (8 << 20) / size}, (_, at) => Buffer.alloc(size, at))
    const refs = contents.map((bytes) => tuples.add(bytes, 0, size))
    expect(slabCount() - slabsBefore).toBeLessThanOrEqual(Math.ceil((tuples.quota.tupleBytes - bytesBefore) / 2 ** 20))
    expect(refs.every((ref, at) => tuples.view(ref).equals(contents[at]))).toBe(true)
  }
})

test('memtx_max_tuple_size counts as Tarantool does', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  expect(() => t.change('insert', {spaceId, tuple: [1, 1, 'x'.repeat(1 << 20)]})).toThrow(
    'Failed to allocate 1048598 bytes for tuple',
  )
  expect(t.attempt('insert', {spaceId, tuple: [1, 1, 'x'.repeat((1 << 20) - 22)]})).toBeUndefined()
})

test('a malformed decimal or uuid never reaches an index or an arithmetic operation', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([
    [
      'tree',
      {},
      [
        [0, 'unsigned'],
        [1, 'number'],
        [2, 'uuid'],
      ],
    ],
  ])
  const extension = (type, hex) => new Raw((out) => out.extension(type, Buffer.from(hex, 'hex')))
  const [uuid, badDecimal] = [extension(2, '11'.repeat(16)), extension(1, '00ff')]
  const insert = (tuple) => t.execute(...message('insert', {spaceId, tuple}))
  expect(() => insert([1, badDecimal, uuid])).toThrow('expected number')
  expect(() => insert([1, 1, extension(2, '11')])).toThrow('expected uuid')
  insert([1, 1, uuid, badDecimal])
  expect(t.attempt('update', {spaceId, key: [1, 1, uuid], tuple: [['+', 3, 1]]})).toBe(ErrorCode.UPDATE_ARG_TYPE)
})

test.each([
  ["vinyl spaces (space 'v')", SystemSpace.space, [512, 1, 'v', 'vinyl', 0, {}, []]],
  ["synchronous spaces (space 's')", SystemSpace.space, [512, 1, 's', 'memtx', 0, {is_sync: true}, []]],
  ["SQL views (view 'V')", SystemSpace.space, [512, 1, 'V', 'memtx', 0, {view: true, sql: 'SELECT 1'}, []]],
  ["SQL triggers ('T')", SystemSpace.trigger, ['T', 512, {}]],
  ["SQL check constraints ('C')", SystemSpace.ckConstraint, [512, 'C', false, 'SQL', '1', true]],
  ['schema version 2.7.1', SystemSpace.schema, ['version', 2, 7, 1]],
])('%s: refused by name', (feature, spaceId, tuple) => {
  const t = new TestDatabase()
  const before = t.select({spaceId})
  expect(() => t.change('replace', {spaceId, tuple})).toThrow(UnsupportedFeatureError)
  expect(() => t.change('replace', {spaceId, tuple})).toThrow(feature)
  expect(t.select({spaceId})).toEqual(before)
})
