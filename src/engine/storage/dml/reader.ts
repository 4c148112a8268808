import type {AccessControl} from '../access/access-control.js'
import {Privilege} from '../access/privileges.js'
import {viewFilter, viewSourceId} from '../access/views.js'
import {boxError} from '../box-error.js'
import type {Caller} from '../caller.js'
import type {Index} from '../indexes/index.js'
import {IteratorType, type TupleIterator} from '../indexes/iterator.js'
import type {Schema} from '../schema/schema.js'
import type {Space} from '../space.js'
import {itemCount} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import type {SessionSettings} from './session-settings.js'

function checkIteratorType(type: number): void {
  if (!(type >= 0 && type <= IteratorType.NEIGHBOR)) throw boxError('ILLEGAL_PARAMS', 'Invalid iterator type')
}

/**
 * The reading half of the database. Keys are MessagePack arrays at `keyStart` of `bytes`. A TupleRef that is returned
 * stays valid only until the next change, commit or rollback: copy the tuple at once.
 */
export abstract class Reader {
  abstract readonly schema: Schema
  abstract readonly access: AccessControl
  /** Requests so far, for `box.stat`. */
  readonly requestCounts = {select: 0, insert: 0, replace: 0, update: 0, delete: 0, upsert: 0}
  protected abstract readonly settings: SessionSettings

  get(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef {
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    index.validateUniqueKey(bytes, keyStart)
    this.requestCounts.select++
    if (space.def.engine === 'memtx') return index.get(bytes, keyStart)
    return this.open(caller, space, index, IteratorType.EQ, bytes, keyStart, false).next()
  }

  select(
    caller: Caller,
    spaceId: number,
    indexId: number,
    iterator: number,
    bytes: Buffer,
    keyStart: number,
    offset: number,
    limit: number,
  ): TupleRef[] {
    this.requestCounts.select++
    checkIteratorType(iterator)
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    if (iterator === IteratorType.EQ && space.def.engine === 'memtx' && index.isPointKey(bytes, keyStart)) {
      index.keyDef.validateParts(bytes, keyStart)
      const tuple = offset === 0 && limit > 0 ? index.get(bytes, keyStart) : NO_TUPLE
      return tuple === NO_TUPLE ? [] : [tuple]
    }
    const tuples = this.open(caller, space, index, iterator, bytes, keyStart, false)
    const found: TupleRef[] = []
    for (let seen = 0, tuple; found.length < limit && (tuple = tuples.next()) !== NO_TUPLE; seen++) {
      if (seen >= offset) found.push(tuple)
    }
    space.store.touch(found)
    return found
  }

  /** The iterator copies the key and survives any change of the data. It ends if its index is dropped or rebuilt. */
  iterate(
    caller: Caller,
    spaceId: number,
    indexId: number,
    iterator: number,
    bytes: Buffer,
    keyStart: number,
  ): TupleIterator {
    checkIteratorType(iterator)
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    const tuples = this.open(caller, space, index, iterator, bytes, keyStart, true)
    this.requestCounts.select++
    let isOpen = true
    const next = (): TupleRef => {
      isOpen &&= space.indexes.includes(index)
      return isOpen ? tuples.next() : NO_TUPLE
    }
    return {next}
  }

  count(caller: Caller, spaceId: number, indexId: number, iterator: number, bytes: Buffer, keyStart: number): number {
    checkIteratorType(iterator)
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    const tuples = this.open(caller, space, index, iterator, bytes, keyStart, false)
    const countsAll = iterator === IteratorType.ALL || itemCount(bytes, keyStart) === 0
    if (countsAll && space.def.engine === 'memtx') return index.size
    let count = 0
    while (tuples.next() !== NO_TUPLE) count++
    return count
  }

  /** The number of entries, which only an index with stored tuples knows. */
  length(caller: Caller, spaceId: number, indexId: number): number {
    return this.storedIndex(caller, spaceId, indexId, 'size()').size
  }

  random(caller: Caller, spaceId: number, indexId: number, seed: number): TupleRef {
    return this.storedIndex(caller, spaceId, indexId, 'random()').random(seed)
  }

  min(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef {
    return this.extreme(caller, spaceId, indexId, IteratorType.EQ, bytes, keyStart)
  }

  max(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef {
    return this.extreme(caller, spaceId, indexId, IteratorType.REQ, bytes, keyStart)
  }

  private extreme(
    caller: Caller,
    spaceId: number,
    indexId: number,
    iterator: number,
    bytes: Buffer,
    keyStart: number,
  ): TupleRef {
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    if (index.def.type !== 'TREE') throw index.unsupported(iterator === IteratorType.EQ ? 'min()' : 'max()')
    return this.open(caller, space, index, iterator, bytes, keyStart, false).next()
  }

  private storedIndex(caller: Caller, spaceId: number, indexId: number, feature: string): Index {
    const space = this.readableSpace(caller, spaceId)
    const index = space.requireIndex(indexId)
    if (space.def.engine !== 'memtx') throw index.unsupported(feature)
    return index
  }

  private readableSpace(caller: Caller, spaceId: number): Space {
    const space = this.schema.requireSpace(spaceId)
    this.access.checkSpace(caller.userId, space, Privilege.read)
    if (caller.txn && space.def.engine === 'memtx') caller.txn.hasTouchedData = true
    return space
  }

  private open(
    caller: Caller,
    space: Space,
    index: Index,
    type: number,
    bytes: Buffer,
    keyStart: number,
    isStable: boolean,
  ): TupleIterator {
    index.validateKey(type, bytes, keyStart)
    if (space.def.engine === 'memtx') return index.iterate(type, bytes, keyStart, isStable)
    if (space.def.engine === 'service') return this.settings.iterate(caller, space, type, bytes, keyStart)
    const source = this.schema.requireSpace(viewSourceId(space))
    const sourceIndex = source.requireIndex(index.def.id)
    const rows = sourceIndex.iterate(type, bytes, keyStart, isStable)
    const isVisible = viewFilter(this.schema, source, caller.userId)
    const next = (): TupleRef => {
      if (!source.indexes.includes(sourceIndex)) return NO_TUPLE
      let row = rows.next()
      while (row !== NO_TUPLE && !isVisible(row)) row = rows.next()
      return row
    }
    return {next}
  }
}
