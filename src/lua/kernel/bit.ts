// The bit library on whole numbers. ../library/bit.host.ts takes fractions, strings, cdata and mistakes.
import {argumentSlot, push, SLOT_BYTES, Tag, tagOf, topOf} from './slots'
import {callHost} from './vm'

const enum Operation {
  tobit,
  bnot,
  band,
  bor,
  bxor,
  lshift,
  rshift,
  arshift,
  rol,
  ror,
}

/** Beyond what `wholeAt` gives for any number. */
const UNUSUAL: i64 = 1 << 60

/** Up to 2^51, LuaJIT's rounding loses no bits. */
function wholeAt(slot: usize): i64 {
  const isWholeDouble = tagOf(slot) == Tag.double && trunc(load<f64>(slot)) == load<f64>(slot)
  const value = tagOf(slot) == Tag.integer ? load<i64>(slot) : isWholeDouble ? (load<f64>(slot) as i64) : UNUSUAL
  return ((value + (1 << 51)) as u64) < 1 << 52 ? value : UNUSUAL
}

function combine(operation: Operation, a: i32, b: i32): i32 {
  switch (operation) {
    case Operation.band:
      return a & b
    case Operation.bor:
      return a | b
    case Operation.bxor:
      return a ^ b
    case Operation.lshift:
      return a << b
    case Operation.rshift:
      return a >>> b
    case Operation.arshift:
      return a >> b
    case Operation.rol:
      return rotl(a, b)
    default:
      return rotr(a, b)
  }
}

function apply(L: usize, operation: Operation): i32 {
  const first = argumentSlot(L, 1)
  const count = (topOf(L) - first) / SLOT_BYTES
  const takesMany = operation >= Operation.band && operation <= Operation.bxor
  const fits = takesMany ? count > 0 : count == (operation <= Operation.bnot ? 1 : 2)
  let result = fits ? wholeAt(first) : UNUSUAL
  for (let slot = first + SLOT_BYTES; slot < topOf(L) && result != UNUSUAL; slot += SLOT_BYTES) {
    const operand = wholeAt(slot)
    result = operand == UNUSUAL ? UNUSUAL : combine(operation, result as i32, operand as i32)
  }
  if (result == UNUSUAL) return callHost(L)
  push(L, Tag.integer, (operation == Operation.bnot ? ~(result as i32) : (result as i32)) as i64)
  return 1
}

export function tobit(L: usize): i32 {
  return inline.always(apply(L, Operation.tobit))
}

export function bnot(L: usize): i32 {
  return inline.always(apply(L, Operation.bnot))
}

export function band(L: usize): i32 {
  return inline.always(apply(L, Operation.band))
}

export function bor(L: usize): i32 {
  return inline.always(apply(L, Operation.bor))
}

export function bxor(L: usize): i32 {
  return inline.always(apply(L, Operation.bxor))
}

export function lshift(L: usize): i32 {
  return inline.always(apply(L, Operation.lshift))
}

export function rshift(L: usize): i32 {
  return inline.always(apply(L, Operation.rshift))
}

export function arshift(L: usize): i32 {
  return inline.always(apply(L, Operation.arshift))
}

export function rol(L: usize): i32 {
  return inline.always(apply(L, Operation.rol))
}

export function ror(L: usize): i32 {
  return inline.always(apply(L, Operation.ror))
}
