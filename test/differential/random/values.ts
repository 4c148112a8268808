import type {Dice} from './dice.js'

/** Lua expressions by field type. The pools are small, so that keys meet often. */
const POOLS = {
  unsigned: [
    '0',
    '1',
    '2',
    '3',
    '4',
    '5',
    '6',
    '7',
    '255',
    '4294967296',
    '9007199254740993ULL',
    '18446744073709551615ULL',
  ],
  integer: ['0', '1', '2', '3', '-1', '-2', '-200', '9223372036854775807LL', '-9223372036854775807LL', '2^53'],
  number: ['0', '1', '2', '-1', '1.5', '-0.25', '2^63', '9007199254740993ULL', "dec'1'", "dec'1.50'"],
  double: ['0.5', '1.5', '-2.25', '1e100', '-1e-100', '1/0'],
  string: ["''", "'a'", "'A'", "'ab'", "'aB'", "'b'", "'B'", "'abc'", "'е'", "'ё'", "'Ё'", "'é'", "'hello world'"],
  boolean: ['true', 'false'],
  decimal: ["dec'0'", "dec'1'", "dec'1.0'", "dec'-1.5'", "dec'0.001'", "dec'1e30'", "dec'123456789012345678901234.5'"],
  uuid: ['uid(1)', 'uid(2)', 'uid(3)', 'uid(200)', 'uid(255)'],
} as const

export type ScalarType = keyof typeof POOLS | 'scalar'
/** Beside Tarantool's types: an array of coordinates, an array of small integers, and a map {a = ..., b = {...}}. */
export type Shape = ScalarType | 'any' | 'point' | 'list' | 'map'

export const SCALAR_TYPES = [...Object.keys(POOLS), 'scalar'] as ScalarType[]

export function fieldTypeOf(shape: Shape): string {
  return shape === 'point' || shape === 'list' ? 'array' : shape
}

export function list(items: string[]): string {
  return `{${items.join(', ')}}`
}

export function valueOf(dice: Dice, shape: Shape): string {
  switch (shape) {
    case 'any':
      return valueOf(dice, dice.pick(['scalar', 'scalar', 'list', 'map', 'uuid'] as const))
    case 'scalar':
      return valueOf(dice, dice.pick(['unsigned', 'integer', 'number', 'string', 'boolean'] as const))
    case 'point':
      return list(Array.from({length: dice.pick([2, 2, 4])}, () => String(dice.between(0, 5))))
    case 'list':
      return list(dice.several(0, 3, () => String(dice.between(0, 9))))
    case 'map':
      return `{a = ${valueOf(dice, 'unsigned')}, b = ${list(dice.several(1, 2, () => valueOf(dice, 'string')))}}`
    default:
      return dice.pick(POOLS[shape])
  }
}

/** Mostly a value that fits; now and then NULL or one that does not. */
export function likelyValueOf(dice: Dice, shape: Shape, isNullable = false): string {
  if (dice.chance(isNullable ? 0.2 : 0.005)) return 'box.NULL'
  return valueOf(dice, dice.chance(0.015) ? 'any' : shape)
}
