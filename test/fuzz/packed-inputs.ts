// MessagePack that is well formed as a whole, whatever its extensions hold.
import {Writer} from '../../src/msgpack/writer.js'
import type {Dice} from '../differential/random/dice.js'
import {hex, pack, packMap} from '../support/log-files.js'
import {mutate} from './fuzzing.js'

const INTEGERS = [
  0,
  1,
  2,
  3,
  -1,
  -2,
  38,
  255,
  2 ** 31 - 1,
  2 ** 31,
  -(2 ** 31),
  2n ** 53n,
  -(2n ** 63n),
  2n ** 64n - 1n,
]
const DOUBLES = [0, -0, 0.5, 1e38, 1e308, 5e-324, NaN, Infinity, -Infinity]
const WORDS = ['', 'a', 'b', 'id', 'data', '$x', 'ключ', '😀', '\0', "it's", '__proto__', 'x'.repeat(300)]

const written = (write) => write(new Writer()).take()
export const integer = (dice: Dice): Buffer => written((out) => out.integer(dice.pick(INTEGERS)))
const bytes = (dice: Dice, length: number) => Buffer.from(dice.several(length, length, () => dice.between(0, 255)))

function extension(dice: Dice, depth: number): Buffer {
  const digits = () => hex(`${'19'.repeat(dice.pick([0, 1, 19, 20, 400, 3000]))}1${dice.pick(['c', 'd', 'f'])}`)
  const error = () => packMap(dice.several(0, 4, () => [dice.between(0, 7), packedValue(dice, depth + 1)]))
  const [type, payload] = dice.weighted([
    [4, () => [1, Buffer.concat([integer(dice), digits()])]],
    [1, () => [2, bytes(dice, 16)]],
    [2, () => [3, packMap([[0, dice.several(0, 3, error)]])]],
    [1, () => [4, bytes(dice, dice.pick([8, 16]))]],
    [1, () => [6, Buffer.concat([pack(1), pack(dice.between(0, 9)), integer(dice)])]],
    [1, () => [dice.between(0, 255), bytes(dice, dice.between(0, 20))]],
  ])
  return written((out) => out.extension(type, mutate(dice, payload, 0.8)))
}

export function packedValue(dice: Dice, depth = 0): Buffer {
  const inner = () => packedValue(dice, depth + 1)
  const key = () => (dice.chance(0.8) ? dice.pick(WORDS) : inner())
  const branches = depth < 4 ? 15 : 0
  const wrapping = () => hex(dice.pick(['91', '81a161']).repeat(dice.pick([127, 129, 999, 1001, 2001, 20_000])))
  return dice.weighted([
    [25, () => integer(dice)],
    [8, () => written((out) => out[dice.pick(['float', 'double'])](dice.pick(DOUBLES)))],
    [20, () => pack(dice.pick(WORDS))],
    [5, () => written((out) => out[dice.pick(['string', 'binary'])](bytes(dice, dice.between(0, 9))))],
    [5, () => pack(dice.pick([null, true, false]))],
    [branches, () => extension(dice, depth)],
    [branches, () => pack(dice.several(0, 5, inner))],
    [branches, () => packMap(dice.several(0, 4, () => [key(), inner()]))],
    [branches / 20, () => Buffer.concat([wrapping(), inner()])],
  ])
}

const STEPS = ['.a', '.b', '[1]', '[2]', '["a"]', "['b']", '[*]', '.ключ', '[0]', `[${'9'.repeat(30)}]`]

export function path(dice: Dice): Buffer {
  const long = () => dice.pick(STEPS).repeat(dice.pick([126, 998, 999, 1000, 50_000]))
  const steps = dice.chance(0.03) ? long() : dice.several(0, 3, () => dice.pick(STEPS)).join('')
  return mutate(dice, dice.pick(['[2]', '[3]', '[4]', 'data', '']) + steps, 0.8)
}

/** A tuple in which many of the paths lead somewhere. */
export function tuple(dice: Dice): Buffer {
  const nested = packMap([
    ['a', [packedValue(dice, 2), {a: 1, b: 'text'}]],
    ['b', packedValue(dice, 2)],
  ])
  return pack([dice.between(0, 20), nested, [[1, 2], 'text'], ...dice.several(0, 3, () => packedValue(dice))])
}

export function operations(dice: Dice): Buffer {
  const field = () => (dice.chance(0.6) ? written((out) => out.string(path(dice))) : dice.between(-2, 6))
  const argument = () => (dice.chance(0.5) ? integer(dice) : packedValue(dice))
  const operation = () =>
    dice.weighted([
      [16, () => [dice.pick([...'===!!#+-&|^']), field(), argument()]],
      [3, () => [':', field(), integer(dice), integer(dice), dice.pick(WORDS)]],
      [1, () => packedValue(dice)],
    ])
  return pack(dice.several(0, 4, operation))
}
