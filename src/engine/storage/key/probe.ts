import {firstItem, isNull, itemCount, skip} from '../../../msgpack/tuple/fields.js'
import type {TupleRef, TupleStore} from '../tuple/tuple-store.js'
import {compareValues} from './compare-values.js'
import {mixHash, orderHint} from './hints.js'
import type {KeyDef} from './key-def.js'
import {Tail, type TailPlan} from './tail.js'

const NO_BYTES = Buffer.alloc(0)

/** A key, or a tuple's key, made ready to be compared with many entries of one index. */
export class Probe {
  hint = 0
  partCount = 0
  readonly tail: Tail
  private bytes: Buffer = NO_BYTES
  private readonly positions: number[]
  /** 1 if entries with an equal hint are sure to have an equal first part, else 0. */
  private settledParts = 0
  private readonly hashesParts: boolean
  private readonly startsWithInteger: boolean

  /** @param isHashed Entries are ordered by the hash of the whole key first. A lone integer is its own hash. */
  constructor(
    private readonly keyDef: KeyDef,
    private readonly store: TupleStore,
    isHashed: boolean,
    plan: TailPlan,
  ) {
    const {parts} = keyDef
    this.tail = new Tail(plan)
    this.positions = parts.map(() => 0)
    const isInteger = parts[0]!.type === 'unsigned' || parts[0]!.type === 'integer'
    this.hashesParts = isHashed && !(isInteger && parts.length === 1)
    this.startsWithInteger = isInteger && !this.hashesParts
  }

  /** Takes a valid key of at least one part. */
  setKey(bytes: Buffer, keyStart: number): this {
    const count = itemCount(bytes, keyStart)
    this.positions[0] = firstItem(bytes, keyStart)
    for (let i = 1; i < count; i++) this.positions[i] = skip(bytes, this.positions[i - 1]!)
    return this.finish(bytes, count)
  }

  /** Takes what `KeyDef.extract` wrote, and stands for that tuple's place in the index. */
  setFullKey(bytes: Buffer): this {
    const {uniquePartCount} = this.keyDef
    this.setKey(bytes, 0)
    const hasNull = this.positions.some((pos, i) => i < uniquePartCount && isNull(bytes, pos))
    return hasNull ? this : this.finish(bytes, uniquePartCount)
  }

  setTuple(bytes: Buffer, start: number): this {
    const {parts, uniquePartCount} = this.keyDef
    let sawNull = false
    let count = 0
    for (; count < parts.length && (count < uniquePartCount || sawNull); count++) {
      const pos = parts[count]!.locate(bytes, start)
      this.positions[count] = pos
      sawNull ||= isNull(bytes, pos)
    }
    return this.finish(bytes, count)
  }

  setStored(ref: TupleRef): this {
    return this.setTuple(this.store.bytes(ref), this.store.start(ref))
  }

  /** Until it is set again, it takes an entry for equal rather than look at its tuple. */
  makeRough(): this {
    this.tail.isWhole = true
    if (!this.tail.plan.isInForce) this.settledParts = this.partCount
    return this
  }

  /** Orders the entry at an offset of a node's words, whose hint equals the probe's: negative if it comes first. */
  compareTied(words: Int32Array, offset: number): number {
    if (this.settledParts === this.partCount) return 0
    const {tail} = this
    if (tail.plan.isInForce) {
      const order = tail.compare(words, offset + 1)
      if (order !== 0 || tail.isWhole) return order
    }
    return this.compareStored(words[offset]!)
  }

  /** As `compareTied`, by the tuple alone. */
  compareStored(entry: TupleRef): number {
    const bytes = this.store.bytes(entry)
    const start = this.store.start(entry)
    for (let i = this.settledParts; i < this.partCount; i++) {
      const part = this.keyDef.parts[i]!
      const order = compareValues(bytes, part.locate(bytes, start), this.bytes, this.positions[i]!, part.collate)
      if (order !== 0) return order
    }
    return 0
  }

  private finish(bytes: Buffer, partCount: number): this {
    const {parts} = this.keyDef
    this.bytes = bytes
    this.partCount = partCount
    if (this.hashesParts) {
      let hash = 0x811c9dc5 | 0
      for (let i = 0; i < partCount; i++) {
        hash = mixHash(hash, bytes, this.positions[i]!, parts[i]!.collate !== undefined)
      }
      this.hint = hash
    } else this.hint = orderHint(bytes, this.positions[0]!, parts[0]!.collate !== undefined)
    this.settledParts = this.startsWithInteger && Math.abs(this.hint) <= Number.MAX_SAFE_INTEGER ? 1 : 0
    if (this.tail.plan.isInForce) this.tail.encode(this.keyDef, this.hint, bytes, this.positions, partCount)
    return this
  }
}
