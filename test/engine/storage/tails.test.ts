import {expect, test} from 'vitest'
import {BoxError, IteratorType, KeyDef, SystemSpace} from '../../../src/engine/storage/index.js'
import {message, pack, randomSource, Raw, seeds, TestDatabase} from './harness.js'
import {VALUES} from './random-values.js'

const {EQ, REQ, LT, GE, GT} = IteratorType
const PIECES = ['', '\0', '\x01', '\x02', 'a', 'abcde', 'abcdef', 'é', 'long'.repeat(5)]
const EDGES = [15, 16, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 36, 2 ** 48 - 1, 2 ** 48, 2 ** 48 + 1, 2 ** 53 - 1]
const TYPES = [...Object.keys(VALUES), 'string', 'string', 'string', 'unsigned', 'integer']

/** A few values of a type, so that keys often agree in their first parts. */
function valuesOf(type: string, {below, pick, times}) {
  const text = () => times(below(4), () => pick(PIECES)).join('')
  const value = () => {
    if (type === 'string') return text()
    if (type === 'varbinary') return new Raw((out) => out.binary(Buffer.from(text())))
    if (type === 'double' && below(4) === 0) return new Raw((out) => out.double(-0))
    return pick(['unsigned', 'integer'].includes(type) && below(2) ? EDGES : VALUES[type])
  }
  return times(2 + below(40), value)
}

test.each(seeds(25))('a tree holds and finds keys of any types in the order of their values (seed %i)', (seed) => {
  const random = randomSource(seed)
  const {below, pick, times} = random
  const parts = times(1 + below(3), (i) => ({field: i + 1, type: pick(TYPES), is_nullable: below(3) === 0}))
  const choices = parts.map(({type, is_nullable}) => [...valuesOf(type, random), ...(is_nullable ? [null] : [])])
  const definition = ['tree', {unique: below(4) === 0}, parts]
  const t = new TestDatabase()
  const spaceId = t.createSpace([['tree', {}, [[0, 'unsigned']]], definition])
  const ids: unknown[] = [...EDGES]
  const write = () => {
    const id = below(2) ? below(600) : pick(ids)
    try {
      t.execute(...message(below(5) ? 'replace' : 'delete', {spaceId, key: [id], tuple: [id, ...choices.map(pick)]}))
    } catch (error) {
      if (!(error instanceof BoxError && error.message.startsWith('Duplicate'))) throw error
    }
  }
  const keyDefOf = (fields) => new KeyDef(fields.map((fieldNo) => ({fieldNo, type: 'scalar', isNullable: true})))
  const fields = parts.map(({field}) => field)
  const check = () => {
    const order = keyDefOf([...fields, 0])
    const all = t.selectRaw({spaceId}).sort((a, b) => order.compareTuples(a, 0, b, 0))
    for (let round = 0; round < 12; round++) {
      const [iterator, key] = [
        pick([EQ, REQ, LT, GE, GT]),
        choices.slice(0, round && 1 + below(parts.length)).map(pick),
      ]
      const [prefix, like] = [keyDefOf(fields.slice(0, key.length)), pack([0, ...key])]
      const signs = {[EQ]: [0], [REQ]: [0], [LT]: [-1], [GE]: [0, 1], [GT]: [1]}[iterator]
      const expected = all.filter(
        (tuple) => !round || signs.includes(Math.sign(prefix.compareTuples(tuple, 0, like, 0))),
      )
      if (iterator === REQ || iterator === LT) expected.reverse()
      for (const indexId of [1, 2]) {
        const found = Buffer.concat(t.selectRaw({spaceId, indexId, iterator, key}))
        expect(found.toString('hex')).toBe(Buffer.concat(expected).toString('hex'))
      }
    }
  }
  /** An iterator finds its place again after each change. */
  const walkBackwards = () => {
    const expected = t.selectRaw({spaceId, indexId: 1, iterator: LT}).map((tuple) => Buffer.from(tuple))
    const tuples = t.db.iterate(t.caller, spaceId, 1, LT, pack([]), 0)
    for (const tuple of expected.slice(0, 50)) {
      expect(t.db.tuples.view(tuples.next()).equals(tuple)).toBe(true)
      t.db.begin(t.caller)
      write()
      t.db.rollback(t.caller)
    }
  }
  times(700, write)
  t.change('insert', {spaceId: SystemSpace.index, tuple: [spaceId, 2, 'sorted', ...definition]})
  check()
  // Wider types and nulls leave the entries where they are.
  const wider = parts.map((part, i) => {
    const type = below(3) === 0 && part.type !== 'uuid' ? 'scalar' : part.type
    choices[i].push(null, ...valuesOf(type, random))
    return {...part, type, is_nullable: true}
  })
  const alter = (id, parts) =>
    t.change('update', {spaceId: SystemSpace.index, key: [spaceId, id], tuple: [['=', 5, parts]]})
  for (const id of [1, 2]) alter(id, wider)
  times(300, write)
  check()
  walkBackwards()
  alter(0, [[0, 'scalar']])
  ids.push('text', true, 0.5, 1.5)
  times(300, write)
  check()
})

test('a secondary index stays in order when the primary key takes a wider type', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([
    ['tree', {}, [[0, 'unsigned']]],
    ['tree', {unique: false}, [[1, 'string']]],
  ])
  for (const id of [0, 1]) t.change('insert', {spaceId, tuple: [id, 'same']})
  t.change('update', {spaceId: SystemSpace.index, key: [spaceId, 0], tuple: [['=', 5, [[0, 'scalar']]]]})
  for (const id of ['text', 0.5]) t.change('insert', {spaceId, tuple: [id, 'same']})
  expect(t.select({spaceId, indexId: 1}).map(([id]) => id)).toEqual([0, 0.5, 1, 'text'])
})

test('a reverse iterator of a unique nullable index goes on after a change', () => {
  const t = new TestDatabase()
  const spaceId = t.createSpace([
    ['tree', {}, [[0, 'unsigned']]],
    ['tree', {}, [{field: 1, type: 'string', is_nullable: true}]],
  ])
  for (const id of [1, 2]) t.change('insert', {spaceId, tuple: [id, `name ${id}`]})
  const next = t.iterate({spaceId, indexId: 1, iterator: LT})
  expect(next()).toEqual([2, 'name 2'])
  t.change('insert', {spaceId, tuple: [3, 'name 3']})
  expect(next()).toEqual([1, 'name 1'])
})
