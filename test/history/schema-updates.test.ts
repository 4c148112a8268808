import {expect, test} from 'vitest'
import {decodeFields} from '../../src/history/schema/plain-value.js'
import {updatedFields} from '../../src/history/schema/updated-fields.js'
import {encodeValue} from '../../src/msgpack/values.js'

const names = ['id', 'name', 'flags', 'format']
const before = [512, 'items', {}, [{name: 'a'}, {name: 'b'}]]

test.each([
  [['=', 'flags.constraint', {c: 1}], before.with(2, {constraint: {c: 1}})],
  [['=', '[4][2].name', 'c'], before.with(3, [{name: 'a'}, {name: 'c'}])],
  [['=', '["name"]', 'goods'], before.with(1, 'goods')],
  [['!', 'format[1]', {name: 'z'}], before.with(3, [{name: 'z'}, {name: 'a'}, {name: 'b'}])],
  [['#', 'format[1]', 1], before.with(3, [{name: 'b'}])],
  [[':', 2, 1, 2, 'ga'], before.with(1, 'gaems')],
  [[':', 'name', -1, 0, '_old'], before.with(1, 'items_old')],
  [['=', -1, []], before.with(3, [])],
  [
    ['!', -1, 'extra'],
    [...before, 'extra'],
  ],
  [['=', 'unknown', 1], undefined],
])('a schema tuple follows %j', (operation, after) => {
  expect(updatedFields(before, [operation], {names, indexBase: 1})).toEqual(after)
})

test('a map where a schema tuple should have a text is no fault, whatever its keys', () => {
  const decoded = decodeFields(encodeValue([{toString: 1}, {}]))
  const updated = updatedFields(decoded, [['=', '[2].toString', 1]], {names, indexBase: 1})
  expect(updated.map(String)).toEqual(['{...}', '{...}'])
})
