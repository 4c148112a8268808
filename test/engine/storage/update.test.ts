import fc from 'fast-check'
import {expect, test} from 'vitest'
import {BoxError, updateTuple} from '../../../src/engine/storage/index.js'
import {decodeValue} from '../../../src/msgpack/values.js'
import {Writer} from '../../../src/msgpack/writer.js'
import {pack} from './harness.js'

const seeded = {seed: 5, numRuns: Number(process.env.CTL_TEST_ROUNDS ?? 500)}

function update(tuple, operations, mode: 'update' | 'upsert' = 'update') {
  const out = new Writer()
  updateTuple(out, pack(tuple), pack(operations), undefined, mode)
  return decodeValue(out.view())
}

const ARITHMETIC = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
}

/** Applies an operation to a plain list of `{value, isUpdated}`, or returns false. */
function applyToModel(fields, [code, field, argument]): boolean {
  const index = field > 0 ? field - 1 : fields.length + field + Number(code === '!')
  if (index < 0 || index > fields.length) return false
  const target = fields[index]
  if (code === '!' || (code === '=' && !target)) fields.splice(index, 0, {value: argument})
  else if (!target) return false
  else if (code === '#') fields.splice(index, argument)
  else if (code === '=') fields[index] = {value: argument, isUpdated: true}
  else if (target.isUpdated || (target.value < 0 && '&|^'.includes(code))) return false
  else fields[index] = {value: ARITHMETIC[code](target.value, argument), isUpdated: true}
  return true
}

const tuples = fc.array(fc.integer({min: -300, max: 70_000}), {maxLength: 20})
const fields = fc.integer({min: -9, max: 9}).filter((field) => field !== 0)
const operationLists = fc.array(fc.tuple(fc.constantFrom(...'=!#+-&|^'), fields, fc.integer({min: 1, max: 5})))

test('an upsert equals the operations that succeed on a plain list; an update fails unless all do', () => {
  const property = fc.property(tuples, operationLists, (tuple, operations) => {
    const model = tuple.map((value) => ({value}))
    const outcomes = operations.map((operation) => applyToModel(model, operation))
    const expected = model.map(({value}) => value)
    expect(update(tuple, operations, 'upsert')).toEqual(expected)
    if (outcomes.includes(false)) expect(() => update(tuple, operations)).toThrow(BoxError)
    else expect(update(tuple, operations)).toEqual(expected)
  })
  fc.assert(property, seeded)
})

test('operations of any shape give a tuple or a BoxError', () => {
  const paths = fc.string({unit: fc.constantFrom('[1]', '[2]', '.a', '.b', '[*]', '["a"]', '[', '.', 'é')})
  const operation = fc.tuple(fc.constantFrom(...'=!#+-&|^:'), fc.oneof(paths, fields), fc.jsonValue({maxDepth: 2}))
  const property = fc.property(fc.array(fc.oneof(operation, operation, fc.jsonValue({maxDepth: 2}))), (operations) => {
    try {
      expect(update([{a: [1, {b: 2}], b: 'x'}, [[1], 2]], operations)).toBeInstanceOf(Array)
    } catch (error) {
      expect(error).toBeInstanceOf(BoxError)
    }
  })
  fc.assert(property, seeded)
})

test('integers are exact to 64 bits, and overflow is an error', () => {
  expect(
    update(
      [2n ** 53n, 2n ** 64n - 1n],
      [
        ['+', 1, 1],
        ['^', 2, 1],
      ],
    ),
  ).toEqual([2n ** 53n + 1n, 2n ** 64n - 2n])
  expect(() => update([2n ** 64n - 1n], [['+', 1, 1]])).toThrow(
    "Integer overflow when performing '+' operation on field 1",
  )
  expect(() => update([-(2n ** 63n)], [['-', 1, 1]])).toThrow('Integer overflow')
})

test('a path may lead into a value that an earlier operation has set', () => {
  expect(
    update(
      [1],
      [
        ['=', 1, {a: [1]}],
        ['+', '[1].a[1]', 4],
      ],
    ),
  ).toEqual([{a: [5]}])
})
