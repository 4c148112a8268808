import {expect, test} from 'vitest'
import {BoxError, IteratorType, SystemSpace} from '../../src/engine/storage/index.js'
import {Client, dataOf, ServerError} from '../../src/iproto/client.js'
import {parseUri} from '../../src/iproto/uri.js'
import {Cursor} from '../../src/msgpack/cursor.js'
import {decodeValue} from '../../src/msgpack/values.js'
import {message, randomSource, seeds, TestDatabase} from '../engine/storage/harness.js'
import {ANY_VALUE, VALUES} from '../engine/storage/random-values.js'
import {describeWithTarantool} from '../support/engines.js'
import {startServer} from '../support/server.js'

const show = (value) => JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}n` : item))
const hex = (tuples: Buffer[]) => tuples.map((tuple) => tuple.toString('hex'))

function failureOf(error) {
  if (error instanceof BoxError || error instanceof ServerError) return [`${error.code}: ${error.message}`]
  throw error
}

/** Sends each request to real Tarantool and to the storage, and compares the answers byte for byte. */
async function startPair() {
  const {uri} = await startServer(
    'tarantool',
    `box.cfg{wal_mode = 'none', log = 'log'} box.schema.user.grant('guest', 'super')`,
  )
  const client = await Client.connect(parseUri(uri))
  const ours = new TestDatabase()
  const checks = []

  async function askTarantool(type, fields) {
    const data = new Cursor(dataOf(await client.request(...message(type, fields))))
    return Array.from({length: data.readArrayLength()}, () => data.readRaw())
  }

  function askStorage(type, fields) {
    try {
      return hex(type === 'select' ? ours.selectRaw(fields) : ours.execute(...message(type, fields)))
    } catch (error) {
      return failureOf(error)
    }
  }

  function both(type, fields, {isOrdered = true, note = ''} = {}) {
    const arrange = (tuples) => (isOrdered ? tuples : tuples.toSorted())
    const actual = arrange(askStorage(type, fields))
    const expected = askTarantool(type, fields).then(hex, failureOf).then(arrange)
    checks.push({request: `${note} ${type} ${show(fields)}`, actual, expected})
  }

  /** DDL may yield in Tarantool, so nothing is sent behind it until it has been answered. */
  async function define(spaceId, tuple) {
    both('replace', {spaceId, tuple})
    await checks.at(-1).expected
  }

  async function expectAgreement(title) {
    for (const {request, actual, expected} of checks.splice(0)) {
      expect.soft(actual, `${title}:${request}`).toEqual(await expected)
    }
  }

  return {ours, askTarantool, both, define, expectAgreement}
}

function randomOperation({pick, below}, field) {
  const code = pick([...'====!!##++--&|^:'])
  if (code === ':') return [code, field, below(12) - 5, below(8) - 3, pick(VALUES.string)]
  if (code === '#') return [code, field, pick([1, 1, 1, 2, 9])]
  if (below(12) === 0) return [code, field, pick(ANY_VALUE)]
  return [code, field, pick('&|^'.includes(code) ? VALUES.unsigned : [...VALUES.number, ...VALUES.decimal])]
}

function randomPart({pick, below}, field, type, mayBeNull) {
  const collation = (type === 'string' || type === 'scalar') && pick([0, 0, 1, 2])
  return {field, type, ...(collation && {collation}), ...(mayBeNull && below(3) === 0 && {is_nullable: true})}
}

describeWithTarantool('the storage beside real Tarantool', () => {
  test('a new database has the rows of a new Tarantool', async () => {
    const {ours, askTarantool} = await startPair()
    const spaces = ['collation', 'space', 'index', 'func', 'user', 'priv', 'sessionSettings']
    for (const spaceId of spaces.map((name) => SystemSpace[name])) {
      const theirs = (await askTarantool('select', {spaceId, key: [], iterator: IteratorType.ALL, limit: 1000})).map(
        decodeValue,
      )
      const isTestGrant = (row) => spaceId === SystemSpace.priv && row[1] === 0 && row[3] === 31
      expect(ours.select({spaceId})).toEqual(theirs.filter((row) => !isTestGrant(row)))
    }
  })

  test('updates and upserts give the same bytes and errors', async () => {
    const {both, define, expectAgreement} = await startPair()
    const spaceId = 512
    const format = [{name: 'id'}, {name: 'm', is_nullable: true}, {name: 'real', type: 'double', is_nullable: true}]
    await define(SystemSpace.space, [spaceId, 1, 's', 'memtx', 0, {}, []])
    await define(SystemSpace.index, [spaceId, 0, 'pk', 'tree', {}, [[0, 'unsigned']]])
    await define(SystemSpace.space, [spaceId + 1, 1, 'named', 'memtx', 0, {}, format])
    await define(SystemSpace.index, [spaceId + 1, 0, 'pk', 'tree', {}, [[0, 'unsigned']]])
    // Tarantool 2.6 crashes on a path into a value that was just set, and garbles two spellings of one prefix.
    const paths = [...'abcdez'].map((key) => `m.map.${key}`)
    paths.push('m.list[1]', 'm.list[2]', 'm.list[3]', 'm.list[4]', 'm.list[6]', 'm.top', 'm.new', 'm.no.a', 'real')
    for (const seed of seeds(10)) {
      const random = randomSource(seed)
      const {pick, below, times} = random
      const leaf = () => pick(pick([VALUES.unsigned, VALUES.number, VALUES.decimal, VALUES.string]))
      for (let round = 0; round < 100; round++) {
        const isNested = round % 2 === 0
        const map = Object.fromEntries([...'abcde'].map((key) => [key, leaf()]))
        const tuple = isNested
          ? [1, {map, top: leaf(), list: times(3, leaf)}, pick(VALUES.double)]
          : [1, ...times(below(6), leaf)]
        const operations = times(1 + below(4), () => randomOperation(random, isNested ? pick(paths) : below(14) - 6))
        const target = {spaceId: spaceId + Number(isNested), indexBase: isNested ? 1 : below(2)}
        const note = ` on ${show(tuple)}`
        both('replace', {...target, tuple})
        if (below(4) > 0) both('update', {...target, key: [1], tuple: operations}, {note})
        else {
          both('upsert', {...target, tuple, operations}, {note})
          both(
            'select',
            {spaceId: target.spaceId, key: [], limit: 9},
            {note: `${note} after upsert ${show(operations)}`},
          )
        }
      }
      await expectAgreement(`seed ${seed}`)
    }
  })

  test('indexes over every field type agree on order, uniqueness and errors', async () => {
    const {both, define, expectAgreement} = await startPair()
    for (const seed of seeds(25)) {
      const random = randomSource(seed)
      const {pick, below, times} = random
      const spaceId = 511 + seed
      const types = times(4, () => pick(Object.keys(VALUES)))
      const valueOf = (field) => (below(25) === 0 ? pick([null, null, [], true]) : pick(VALUES[types[field]]))
      const indexes = times(4, (id) => {
        const type = below(4) === 0 ? 'hash' : 'tree'
        const first = below(4)
        const fields = below(2) === 0 ? [first] : [first, (first + 1 + below(3)) % 4]
        const parts = fields.map((field) => randomPart(random, field, types[field], id > 0 && type === 'tree'))
        // Tarantool 2.6 hashes equal numbers of different encodings apart, and so admits duplicates.
        const isSafeHash =
          type === 'hash' && parts.every((part) => !['number', 'scalar', 'decimal'].includes(part.type))
        return {id, type: isSafeHash ? 'hash' : 'tree', unique: id === 0 || isSafeHash || below(4) === 0, parts}
      })
      const defineIndex = ({id, type, unique, parts}) =>
        define(SystemSpace.index, [spaceId, id, `i${id}`, type, {unique}, parts])
      await define(SystemSpace.space, [spaceId, 1, `s${spaceId}`, 'memtx', 0, {}, []])
      for (const index of indexes.slice(0, 3)) await defineIndex(index)
      for (let round = 0; round < 150; round++) {
        if (round === 30) await defineIndex(indexes[3])
        const {id: indexId, type, parts} = pick(indexes)
        const key = parts.map((part) => valueOf(part.field))
        const action = below(10)
        if (action < 4) {
          both(pick(['insert', 'replace']), {spaceId, tuple: times(below(15) === 0 ? 3 : 4, valueOf)})
        } else if (action === 4) {
          both('delete', {spaceId, indexId, key})
        } else if (action === 5) {
          both('update', {spaceId, indexId, key, tuple: [['=', round % 4, valueOf(round % 4)]]})
        } else if (type === 'hash') {
          both('select', {spaceId, indexId, key, iterator: pick([0, 2]), limit: 999}, {isOrdered: false})
        } else {
          both('select', {
            spaceId,
            indexId,
            key: key.slice(below(5) === 0 ? 2 : 0, 1 + below(2)),
            iterator: below(7),
            offset: below(2),
            limit: 9,
          })
        }
      }
      await expectAgreement(`seed ${seed} ${show(indexes)}`)
    }
  })

  test('multikey, BITSET and RTREE indexes find the same tuples', async () => {
    const {both, define, expectAgreement} = await startPair()
    for (const seed of seeds(4)) {
      const {pick, below, times} = randomSource(seed)
      const spaceId = 511 + seed
      const bits = seed % 2 === 0 ? 'unsigned' : 'string'
      const mask = () => (bits === 'string' ? pick(VALUES.string) : pick([below(16), pick(VALUES.unsigned)]))
      const box = () => times(pick([2, 4]), () => below(12) / 2)
      const tags = [
        {field: 1, type: 'unsigned', path: '[*].n'},
        {field: 1, type: 'string', path: '[*].s', is_nullable: true},
      ]
      const indexes = [
        ['tree', {}, [[0, 'unsigned']]],
        ['tree', {unique: seed % 3 === 0}, tags],
        ['bitset', {unique: false}, [[2, bits]]],
        ['rtree', {unique: false}, [[3, 'array']]],
      ]
      await define(SystemSpace.space, [spaceId, 1, `s${spaceId}`, 'memtx', 0, {}, []])
      for (const [id, index] of indexes.entries()) await define(SystemSpace.index, [spaceId, id, `i${id}`, ...index])
      for (let round = 0; round < 150; round++) {
        const tagList = times(below(4), () => ({n: below(30), ...(below(4) > 0 && {s: pick(['a', 'b'])})}))
        both('replace', {spaceId, tuple: [below(120), tagList, mask(), box()]})
        if (below(4) === 0) both('delete', {spaceId, key: [below(120)]})
        both('select', {spaceId, indexId: 1, key: [below(30)], iterator: below(7), limit: 9})
        both(
          'select',
          {spaceId, indexId: 2, key: [mask()], iterator: pick([0, 2, 7, 8, 9]), limit: 999},
          {isOrdered: false},
        )
        both(
          'select',
          {spaceId, indexId: 3, key: box(), iterator: pick([0, 2, 3, 4, 5, 6, 10]), limit: 999},
          {isOrdered: false},
        )
      }
      await expectAgreement(`seed ${seed}`)
    }
  })
})
