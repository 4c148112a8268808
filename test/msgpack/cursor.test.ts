import fc from 'fast-check'
import {expect, test} from 'vitest'
import {Cursor} from '../../src/msgpack/cursor.js'
import {decodeDecimal, encodeDecimal} from '../../src/msgpack/decimal.js'
import {skipValues} from '../../src/msgpack/skip.js'
import {MsgpackError, normalizeInteger} from '../../src/msgpack/types.js'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {Writer} from '../../src/msgpack/writer.js'

const seeded = {seed: 1, numRuns: 300}

test('every 64-bit integer is written and read exactly', () => {
  const edges = [5n, 7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n].flatMap((bits) =>
    [-1n, 0n].flatMap((step) => [2n ** bits + step, -(2n ** bits) - step]),
  )
  const integers = fc.oneof(fc.constantFrom(...edges), fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n))
  fc.assert(
    fc.property(integers, (value) => {
      const bytes = new Writer(1).integer(normalizeInteger(value)).take()
      expect(new Cursor(bytes).readInteger()).toBe(normalizeInteger(value))
      expect(BigInt(decodeValue(bytes))).toBe(value)
    }),
    seeded,
  )
})

test('skipping finds the end of any value, and refuses every truncation', () => {
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.uint8Array({maxLength: 300, size: 'max'})), (value) => {
      const bytes = encodeValue(value)
      expect(skipValues(bytes, 0, bytes.length)).toBe(bytes.length)
      for (const end of [0, bytes.length >> 1, bytes.length - 1]) {
        expect(() => skipValues(bytes, 0, end)).toThrow(MsgpackError)
      }
    }),
    seeded,
  )
})

test.each([0, 1, 3, 16, 31, 32, 255, 256, 65_535, 65_536])('%i bytes survive as a string and an extension', (size) => {
  const payload = Buffer.alloc(size, 'x')
  const bytes = new Writer().string(payload).binary(payload).extension(-2, payload).take()
  const cursor = new Cursor(bytes)
  expect([cursor.readBytes().length, cursor.readBytes().length]).toEqual([size, size])
  expect(cursor.readExtension().type).toBe(-2)
  expect([cursor.pos, skipValues(bytes, 0, bytes.length, 3)]).toEqual([bytes.length, bytes.length])
})

test.each([
  ['0201234d', {negative: true, digits: '1234', scale: 2}],
  ['fd1c', {negative: false, digits: '1', scale: -3}],
  ['03010c', {negative: false, digits: '10', scale: 3}],
])('decimal %s keeps its digits and scale', (hex, decimal) => {
  expect(decodeDecimal(Buffer.from(hex, 'hex'))).toEqual(decimal)
  expect(encodeDecimal(decimal).toString('hex')).toBe(hex)
})
