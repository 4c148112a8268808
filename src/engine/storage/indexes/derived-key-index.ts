import {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import {copyValue, KeyPart} from '../key/key-def.js'
import type {IndexDef, PartDef} from '../schema/definitions.js'
import {numberAt} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import type {IndexOwner} from './index.js'
import type {TupleIterator} from './iterator.js'
import {orderingParts, TreeIndex} from './tree-index.js'

/** The keys of a tuple, each as its parts' values back to back. */
export type KeySource = (tuple: TupleRef) => Iterable<Buffer>

/** An entry ends with its tuple's address, as a MessagePack uint32. */
const ADDRESS_BYTES = 5
/** Each entry repeats the other parts of its key, so one tuple's entries can be as large as the square of its size. */
const MAX_ENTRIES_BYTES = 256 << 20
/** What an entry costs beyond its bytes while a change is under way. */
const ENTRY_OVERHEAD_BYTES = 100

/**
 * A multikey or functional index. A tuple has any number of keys here, so each entry is a small stored array of its
 * own: the key, the rest of the primary key, and the tuple's address.
 */
export class DerivedKeyIndex extends TreeIndex {
  private readonly primaryParts: readonly KeyPart[]
  private entryBytes = 0

  constructor(
    owner: IndexOwner,
    def: IndexDef,
    primary: IndexDef,
    private readonly keysOf: KeySource,
  ) {
    super(owner, def, primary)
    this.primaryParts = orderingParts(def, primary.parts)
      .slice(def.parts.length)
      .map((part) => new KeyPart(part))
  }

  override get sizeBytes(): number {
    return super.sizeBytes + this.entryBytes
  }

  override get(bytes: Buffer, keyStart: number): TupleRef {
    return this.tupleOf(super.get(bytes, keyStart))
  }

  override random(seed: number): TupleRef {
    return this.tupleOf(super.random(seed))
  }

  override iterate(type: number, bytes: Buffer, keyStart: number, isStable: boolean): TupleIterator {
    const entries = super.iterate(type, bytes, keyStart, isStable)
    return {next: () => this.tupleOf(entries.next())}
  }

  override replace(oldTuple: TupleRef, newTuple: TupleRef): TupleRef {
    const added = this.entriesOf(newTuple)
    const removed = this.entriesOf(oldTuple)
    for (const entry of added) {
      const holder = this.tupleOf(this.findLike(entry, 0))
      if (holder !== NO_TUPLE && holder !== oldTuple) throw this.duplicateKey()
    }
    for (const entry of removed) this.removeEntry(entry)
    for (const entry of added) this.addEntry(entry)
    return oldTuple
  }

  override build(tuples: Int32Array): void {
    for (const tuple of tuples) this.replace(NO_TUPLE, tuple)
  }

  override destroy(): void {
    for (const entry of this.entries()) this.store.release(entry)
    super.destroy()
  }

  protected override placeInEntry(parts: PartDef[]): PartDef[] {
    return parts.map((part, fieldNo) => ({...part, fieldNo, path: undefined}))
  }

  /** A key that a tuple has twice gets one entry. */
  private addEntry(entry: Buffer): void {
    if (this.findLike(entry, 0) !== NO_TUPLE) return
    this.insertProbed(this.store.addUnmetered(entry, 0, entry.length))
    this.entryBytes += entry.length
  }

  private removeEntry(entry: Buffer): void {
    const stored = this.findLike(entry, 0)
    if (stored === NO_TUPLE) return
    this.tree.remove()
    this.entryBytes -= this.store.size(stored)
    this.store.release(stored)
  }

  private entriesOf(tuple: TupleRef): Buffer[] {
    if (tuple === NO_TUPLE) return []
    const bytes = this.store.bytes(tuple)
    const out = new Writer(64)
    let totalBytes = 0
    return Array.from(this.keysOf(tuple), (key) => {
      out.arrayLength(this.orderDef.parts.length + 1).raw(key)
      for (const part of this.primaryParts) copyValue(out, bytes, part.locate(bytes, this.store.start(tuple)))
      totalBytes += out.pos + ENTRY_OVERHEAD_BYTES
      if (totalBytes > MAX_ENTRIES_BYTES) {
        throw boxError('ILLEGAL_PARAMS', `the keys of one tuple in index '${this.def.name}' take more than 256 MiB`)
      }
      return out.tagged32(0xce, tuple).take()
    })
  }

  private tupleOf(entry: TupleRef): TupleRef {
    return entry === NO_TUPLE ? NO_TUPLE : numberAt(this.store.bytes(entry), this.store.end(entry) - ADDRESS_BYTES)
  }
}
