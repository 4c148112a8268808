import {Cursor} from '../../msgpack/cursor.js'
import {decodeDecimal} from '../../msgpack/decimal.js'
import {fieldAt, followPath, isNull, MISSING, skip} from '../../msgpack/tuple/fields.js'
import {ExtType, MpType} from '../../msgpack/types.js'
import {Writer} from '../../msgpack/writer.js'
import {canonicalNumber} from '../filter/key-filter.js'
import type {KeyPart} from './schema.js'

/** The same for two keys that an index takes for equal. */
export type KeyId = string | number

const MAX_RUN_LENGTH = 1024
const cursor = new Cursor(Buffer.alloc(0))
const scratch = new Writer()

/** The place of the first item that does not sort below what is looked for. */
function lowerBound<Item>(items: readonly Item[], isBelow: (item: Item) => boolean): number {
  let [low, high] = [0, items.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (isBelow(items[middle]!)) low = middle + 1
    else high = middle
  }
  return low
}

/** Gives all the strings that a collation takes for equal the spelling of the first. */
class Spellings {
  /** Sorted, and in runs so that an insertion moves little. */
  private readonly runs: string[][] = []

  constructor(private readonly collate: (a: string, b: string) => number) {}

  first(text: string): string {
    const {runs, collate} = this
    const at = Math.max(0, lowerBound(runs, (run) => collate(run[0]!, text) <= 0) - 1)
    const run = (runs[at] ??= [])
    const place = lowerBound(run, (known) => collate(known, text) < 0)
    if (place < run.length && collate(run[place]!, text) === 0) return run[place]!
    run.splice(place, 0, text)
    if (run.length > MAX_RUN_LENGTH) runs.splice(at + 1, 0, run.splice(MAX_RUN_LENGTH / 2))
    return text
  }
}

function numberId(text: string): KeyId {
  const [number, exact] = [Number(text), canonicalNumber(text)]
  return canonicalNumber(String(number)) === exact ? number : `n${exact ?? text}`
}

function valueId(bytes: Buffer, pos: number, spellings: Spellings | undefined): KeyId {
  if (pos === MISSING) return ''
  switch (cursor.reset(bytes, pos).peekType()) {
    case MpType.uint:
    case MpType.int: {
      const integer = cursor.readInteger()
      return typeof integer === 'number' ? integer : numberId(String(integer))
    }
    case MpType.float:
    case MpType.double:
      return cursor.readDouble()
    case MpType.string:
      return `s${spellings ? spellings.first(cursor.readString()) : cursor.readBytes().toString('latin1')}`
    case MpType.binary:
      return `b${cursor.readBytes().toString('latin1')}`
    case MpType.extension: {
      const {type, payload} = cursor.readExtension()
      if (type !== ExtType.decimal) return `e${type}:${payload.toString('latin1')}`
      const {negative, digits, scale} = decodeDecimal(payload)
      return numberId(`${negative ? '-' : ''}${digits}e${-scale}`)
    }
    default:
      return `r${cursor.readRaw().toString('latin1')}`
  }
}

/** The keys of one index: 1 and 1.0 are the same key, and so are two spellings under a collation. */
export class Keys {
  private readonly spellings: (Spellings | undefined)[]

  constructor(private readonly parts: readonly KeyPart[]) {
    this.spellings = parts.map(({collate}) => collate && new Spellings(collate))
  }

  /** Whether an index with those parts takes its keys from the same fields, and compares them alike. */
  isLike(parts: readonly KeyPart[]): boolean {
    const shape = (list: readonly KeyPart[]) => JSON.stringify(list.map(({steps, collate}) => [steps, !collate]))
    return shape(parts) === shape(this.parts)
  }

  idOfTuple(bytes: Buffer, start = 0): KeyId {
    return this.join((at) => valueId(bytes, followPath(bytes, start, this.parts[at]!.steps), this.spellings[at]))
  }

  idOfKey(bytes: Buffer, start = 0): KeyId {
    return this.join((at) => valueId(bytes, fieldAt(bytes, start, at), this.spellings[at]))
  }

  /** A tuple's key, encoded, as latin1 text; undefined if a part is null, as such a key clashes with no other. */
  keyOf(tuple: Buffer): string | undefined {
    scratch.reset().arrayLength(this.parts.length)
    for (const {steps} of this.parts) {
      const pos = followPath(tuple, 0, steps)
      if (pos === MISSING || isNull(tuple, pos)) return undefined
      scratch.raw(tuple, pos, skip(tuple, pos))
    }
    return scratch.bytes.toString('latin1', 0, scratch.pos)
  }

  private join(idOfPart: (at: number) => KeyId): KeyId {
    return this.parts.length === 1 ? idOfPart(0) : JSON.stringify(this.parts.map((_, at) => String(idOfPart(at))))
  }
}
