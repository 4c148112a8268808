import {expect, test} from 'vitest'
import {BTree} from '../../../src/engine/storage/indexes/btree.js'
import {ErrorCode, IteratorType, SystemSpace} from '../../../src/engine/storage/index.js'
import {MemoryQuota} from '../../../src/engine/storage/tuple/memory-quota.js'
import {pack, randomSource, seeds, TestDatabase} from './harness.js'

const PRIMARY = ['tree', {}, [[0, 'unsigned']]]
const {EQ, REQ, ALL, LT, LE, GE, GT} = IteratorType

test.each(seeds(2))('a B+tree equals a set while it grows to several levels and empties (seed %i)', (seed) => {
  const {below} = randomSource(seed)
  const quota = new MemoryQuota()
  const tree = new BTree(quota)
  const emptyBytes = quota.indexBytes
  const model = new Set<number>()
  // Coarse hints leave ties, so that stale copies of entries in inner nodes would show.
  const targetOf = (value) => ({
    hint: value >> 3,
    compareTied(words, offset) {
      const entry = words[offset]
      if (!model.has(entry)) throw new Error(`entry ${entry} was compared after its removal`)
      return entry - value
    },
  })
  const put = (value, isWanted) => {
    const target = targetOf(value)
    if (tree.find(target) !== model.has(value)) throw new Error(`the tree is wrong about ${value}`)
    if (isWanted && !model.has(value)) tree.insert(target.hint, value)
    if (!isWanted && model.has(value)) tree.remove()
    model[isWanted ? 'add' : 'delete'](value)
  }
  if (seed % 2 === 0) {
    const values = Int32Array.from({length: 16_385}, (_, i) => i * 3)
    tree.load(
      {hints: Float64Array.from(values, (value) => value >> 3), values, tails: new Int32Array()},
      values.map((_, i) => i),
    )
    for (const value of values) model.add(value)
  }
  for (const insertPercent of [90, 50, 5]) {
    for (let i = 0; i < 60_000; i++) put(below(50_000), below(100) < insertPercent)
    expect(tree.values().join()).toBe(Int32Array.from(model).sort().join())
  }
  for (const value of [...model]) put(value, false)
  expect([tree.size, quota.indexBytes]).toEqual([0, emptyBytes])
})

test.each(seeds(2))('every TREE iterator equals a filter over a sorted list (seed %i)', (seed) => {
  const {below, pick} = randomSource(seed)
  const t = new TestDatabase()
  const spaceId = t.createSpace([
    PRIMARY,
    [
      'tree',
      {unique: false},
      [
        [1, 'integer'],
        [2, 'string'],
      ],
    ],
  ])
  const model = new Map()
  const words = ['', 'a', 'common-1', 'common-2', 'z']
  const order = (a, b) => (a < b ? -1 : Number(a > b))
  for (let round = 0; round < 3000; round++) {
    const tuple = [below(1000), below(20) - 10, pick(words)]
    if (below(4) > 0) model.set(tuple[0], t.change('replace', {spaceId, tuple}))
    else if (model.delete(tuple[0])) t.change('delete', {spaceId, key: [tuple[0]]})
    if (round % 20 !== 0) continue
    const iterator = below(7)
    const key = [below(22) - 11, pick(words)].slice(0, 1 + below(2))
    const sign = (row) => order(row[1], key[0]) || (key.length > 1 ? order(row[2], key[1]) : 0)
    const signs = {[EQ]: [0], [REQ]: [0], [ALL]: [0, 1], [GE]: [0, 1], [GT]: [1], [LE]: [-1, 0], [LT]: [-1]}[iterator]
    const expected = [...model.values()].filter((row) => signs.includes(sign(row)))
    expected.sort((a, b) => a[1] - b[1] || order(a[2], b[2]) || a[0] - b[0])
    if ([REQ, LT, LE].includes(iterator)) expected.reverse()
    expect(t.select({spaceId, indexId: 1, iterator, key}).join(' ')).toBe(expected.join(' '))
  }
})

test.each([
  ['TREE', ['tree', {unique: false}, [[1, 'unsigned']]], ALL],
  ['reverse TREE', ['tree', {unique: false}, [[1, 'unsigned']]], LE],
  ['nullable TREE', ['tree', {}, [{field: 5, type: 'string', is_nullable: true}]], ALL],
  [
    'HASH',
    [
      'hash',
      {},
      [
        [0, 'unsigned'],
        [1, 'unsigned'],
      ],
    ],
    ALL,
  ],
  ['BITSET', ['bitset', {unique: false}, [[1, 'unsigned']]], ALL],
  ['RTREE', ['rtree', {unique: false}, [[2, 'array']]], ALL],
  ['multikey', ['tree', {unique: false}, [{field: 3, type: 'unsigned', path: '[*]'}]], ALL],
])(
  'a %s iterator gives each lasting tuple once, and none that is gone, while others come and go',
  (_, index, iterator) => {
    const {below} = randomSource(7)
    const t = new TestDatabase()
    const spaceId = t.createSpace([PRIMARY, index])
    const present = new Set()
    const add = (id) =>
      present.add(t.change('replace', {spaceId, tuple: [id, id % 7, [id % 31, id % 17], [id % 5]]})[0])
    for (let id = 0; id < 1200; id++) add(id)
    const next = t.iterate({spaceId, indexId: 1, iterator})
    const lasting = []
    for (let tuple; (tuple = next());) {
      expect(present.has(tuple[0])).toBe(true)
      if (tuple[0] % 2 === 0) lasting.push(tuple[0])
      for (const id of [tuple[0] | 1, below(600) * 2 + 1]) {
        if (present.delete(id)) t.change('delete', {spaceId, key: [id]})
      }
      if (below(2) === 0) add(below(600) * 2 + 1)
    }
    expect(lasting.sort((a, b) => a - b)).toEqual(Array.from({length: 600}, (_, i) => i * 2))
  },
)

test('an iterator ends when its space is truncated or its index dropped', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY, PRIMARY])
  for (const id of [1, 2, 3]) t.change('insert', {spaceId, tuple: [id]})
  const [byPrimary, bySecondary] = [0, 1].map((indexId) => t.iterate({spaceId, indexId}))
  t.change('delete', {spaceId: SystemSpace.index, key: [spaceId, 1]})
  expect([byPrimary(), bySecondary()]).toEqual([[1], undefined])
  t.change('insert', {spaceId: SystemSpace.truncate, tuple: [spaceId, 1]})
  expect(byPrimary()).toBeUndefined()
})

test.each(['euclid', 'manhattan'])('NEIGHBOR gives every point, nearest first by %s distance', (distance) => {
  const {below, times} = randomSource(3)
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY, ['rtree', {unique: false, dimension: 3, distance}, [[1, 'array']]]])
  for (let i = 0; i < 3000; i++) t.change('replace', {spaceId, tuple: [below(2000), times(3, () => below(100))]})
  const measure = ([, point]) => point.reduce((sum, x) => sum + Math.abs(x - 40) ** (distance === 'euclid' ? 2 : 1), 0)
  const found = t.select({spaceId, indexId: 1, iterator: IteratorType.NEIGHBOR, key: [40, 40, 40]})
  expect(found.map(measure)).toEqual(
    t
      .select({spaceId})
      .map(measure)
      .sort((a, b) => a - b),
  )
})

test('a duplicate in a later index leaves the earlier ones as they were', () => {
  const t = new TestDatabase()
  const tags = [{field: 1, type: 'string', path: '[*]'}]
  const spaceId = t.createSpace([PRIMARY, ['tree', {}, tags], ['hash', {}, [[2, 'string']]]])
  const rows = [
    [1, ['a', 'b'], 'x'],
    [2, ['c'], 'y'],
  ]
  for (const tuple of rows) t.change('insert', {spaceId, tuple})
  expect(t.attempt('replace', {spaceId, tuple: [1, ['d'], 'y']})).toBe(ErrorCode.TUPLE_FOUND)
  expect(t.attempt('replace', {spaceId, tuple: [1, ['d', 'c'], 'z']})).toBe(ErrorCode.TUPLE_FOUND)
  expect(t.select({spaceId})).toEqual(rows)
  expect(t.select({spaceId, indexId: 1})).toEqual([rows[0], rows[0], rows[1]])
})

test('an index built at one stroke equals one that was filled tuple by tuple', () => {
  const {below, pick, times} = randomSource(2)
  const t = new TestDatabase()
  const index = ['tree', {unique: false}, [{field: 1, type: 'string', is_nullable: true}]]
  const spaceId = t.createSpace([PRIMARY, index])
  const word = () => times(below(5), () => pick(['', '\0', 'shared', 'shared-start', 'é', 'x'.repeat(80)])).join('')
  for (let id = 0; id < 3000; id++) t.change('insert', {spaceId, tuple: [id, below(20) === 0 ? null : word()]})
  t.change('insert', {spaceId: SystemSpace.index, tuple: [spaceId, 2, 'built', ...index]})
  const ids = (indexId, key) =>
    t
      .select({spaceId, indexId, key, iterator: GE})
      .map(([id]) => id)
      .join()
  for (const key of [[], ['shared-start']]) expect(ids(2, key)).toBe(ids(1, key))
})

test('random can pick every tuple', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([PRIMARY])
  for (let id = 0; id < 300; id++) t.change('insert', {spaceId, tuple: [id]})
  const picked = new Set(Array.from({length: 1000}, (_, seed) => t.db.random(t.caller, spaceId, 0, seed)))
  expect(picked.size).toBe(t.db.count(t.caller, spaceId, 0, GE, pack([0]), 0))
})
