import {encodeDecimal} from '../../../src/msgpack/decimal.js'
import {ExtType} from '../../../src/msgpack/types.js'
import {Raw} from './harness.js'

const decimal = (digits: string, scale: number, negative = false) =>
  new Raw((out) => out.extension(ExtType.decimal, encodeDecimal({negative, digits, scale})))
const double = (value: number) => new Raw((out) => out.double(value))
const float = (value: number) => new Raw((out) => out.float(value))
const binary = (hex: string) => new Raw((out) => out.binary(Buffer.from(hex, 'hex')))
const uuid = (hex: string) => new Raw((out) => out.extension(ExtType.uuid, Buffer.from(hex.padEnd(32, '0'), 'hex')))

const unsigned = [0, 1, 2, 3, 5, 7, 200, 70000, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n, 2n ** 64n - 2n, 2n ** 64n - 1n]
const integer = [...unsigned, -1, -2, -200, -(2n ** 53n) - 1n, -(2n ** 63n)]
const doubles = [0, 1, 0.5, -1.5, 0.1, 2 ** 53, 2 ** 64, 1e20].map(double)
const decimals = [
  decimal('1', 0),
  decimal('10', 1),
  decimal('25', 1, true),
  decimal('0', 2),
  decimal('7', -3),
  decimal('9'.repeat(38), 0),
]
const string = ['', 'a', 'A', 'ab', 'b', 'é', 'E', 'e', 'ё', 'Е', 'prefix-1', 'prefix-2', 'prefix', 'x'.repeat(40)]
const varbinary = ['', '00', '0000', '61', 'ff', '01020304050607', '01020304050608'].map(binary)
const number = [...integer, ...doubles, float(0.5), float(3), float(0.1)]

/** For each field type: values that collide, and values at its edges. */
export const VALUES = {
  unsigned,
  integer,
  double: doubles,
  decimal: decimals,
  number,
  string,
  varbinary,
  boolean: [false, true],
  uuid: ['00', '01', '0001', 'ff', '000000000000000001', '0000000000000000000000ff'].map(uuid),
  scalar: [...number, ...string, ...varbinary, false, true],
}

export const ANY_VALUE = [...Object.values(VALUES).flat(), null, [], [1], {a: 1}]
