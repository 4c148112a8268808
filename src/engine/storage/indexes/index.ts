import {boxError, type BoxError} from '../box-error.js'
import {KeyDef} from '../key/key-def.js'
import type {IndexDef, SpaceDef} from '../schema/definitions.js'
import {itemCount} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef, type TupleStore} from '../tuple/tuple-store.js'
import {IteratorType, type TupleIterator} from './iterator.js'

/** What a new tuple may do to one with the same key. */
export const OnDuplicate = {
  /** Fail, unless it is the old tuple. */
  fail: 0,
  displace: 1,
} as const
export type OnDuplicate = (typeof OnDuplicate)[keyof typeof OnDuplicate]

/** The space, as far as its indexes know it. */
export interface IndexOwner {
  readonly def: SpaceDef
  readonly store: TupleStore
  readonly primary: Index
}

/** A unique index with a nullable part may hold any number of nulls. */
export function isStrictlyUnique(def: IndexDef): boolean {
  return def.isUnique && !def.parts.some((part) => part.isNullable)
}

/** Keys are MessagePack arrays at `keyStart` of `bytes`; those passed to `iterate` and `get` have been validated. */
export abstract class Index {
  keyDef: KeyDef
  protected readonly store: TupleStore
  private isStrictlyUnique: boolean

  constructor(
    protected readonly owner: IndexOwner,
    public def: IndexDef,
  ) {
    this.store = owner.store
    this.keyDef = new KeyDef(def.parts)
    this.isStrictlyUnique = isStrictlyUnique(def)
  }

  /** Takes a definition under which every entry stays where it is. */
  redefine(def: IndexDef, _primary: IndexDef): void {
    this.def = def
    this.keyDef = new KeyDef(def.parts)
    this.isStrictlyUnique = isStrictlyUnique(def)
  }

  abstract get size(): number
  abstract get sizeBytes(): number

  /** Removes one tuple and adds another; either may be NO_TUPLE. Returns the one that left. A failure changes nothing. */
  abstract replace(oldTuple: TupleRef, newTuple: TupleRef, onDuplicate: OnDuplicate): TupleRef

  /** @param isStable The index may change, and the key's bytes too, between one step and the next. */
  abstract iterate(type: number, bytes: Buffer, keyStart: number, isStable: boolean): TupleIterator

  /** Gives the index's memory back. The tuples are not its own. */
  abstract destroy(): void

  /** Fills an empty index. */
  build(tuples: Int32Array): void {
    for (const tuple of tuples) this.replace(NO_TUPLE, tuple, OnDuplicate.fail)
  }

  get(_bytes: Buffer, _keyStart: number): TupleRef {
    throw boxError('MORE_THAN_ONE_TUPLE')
  }

  random(_seed: number): TupleRef {
    throw this.unsupported('random()')
  }

  validateKey(type: number, bytes: Buffer, keyStart: number): void {
    const count = itemCount(bytes, keyStart)
    const {type: indexType, parts} = this.def
    if (count === 0 && (type === IteratorType.ALL || (indexType === 'HASH' && type === IteratorType.GT))) return
    if (count > parts.length) throw boxError('KEY_PART_COUNT', parts.length, count)
    if (count < parts.length && indexType !== 'TREE') throw boxError('PARTIAL_KEY', indexType, parts.length, count)
    this.keyDef.validateParts(bytes, keyStart)
  }

  /** Whether a key, if valid, matches one tuple at most. */
  isPointKey(bytes: Buffer, keyStart: number): boolean {
    return this.isStrictlyUnique && itemCount(bytes, keyStart) === this.def.parts.length
  }

  /** Checks a key that must name one tuple. */
  validateUniqueKey(bytes: Buffer, keyStart: number): void {
    if (!this.def.isUnique) throw boxError('MORE_THAN_ONE_TUPLE')
    this.keyDef.validateFullKey(bytes, keyStart, false)
  }

  unsupported(feature: string): BoxError {
    const {name, engine} = this.owner.def
    return boxError('UNSUPPORTED_INDEX_FEATURE', this.def.name, this.def.type, name, engine, feature)
  }

  duplicateKey(): BoxError {
    return boxError('TUPLE_FOUND', this.def.name, this.owner.def.name)
  }
}
