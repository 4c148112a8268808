import {CtlError} from '../../errors/ctl-error.js'
import {Keys, type KeyId} from '../../history/schema/keys.js'
import type {Schema} from '../../history/schema/schema.js'
import {subjectOf} from '../../history/schema/system-rows.js'
import type {Listener, TupleChange} from '../../instance/flashback/trace.js'
import {dropsSpace, spaceEmptiedBy} from '../../instance/flashback/walk.js'
import {quoteName} from '../../print/text/quoting.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'

/** MessagePack as latin1 text, which is small and compares by its bytes. No tuple is the empty text. */
export type Packed = string

export const pack = (bytes: Buffer | undefined): Packed => bytes?.toString('latin1') ?? ''
export const unpack = (packed: Packed) => Buffer.from(packed, 'latin1')

/** What the chosen rows did to one primary key, all told. */
export interface Entry {
  space: LedgerSpace
  key: Packed
  before: Packed
  after: Packed
  /** The first row that wrote to it after a chosen one, and is not chosen; 0 if there is none. */
  rewrittenAt: number
  /** Whether such a row came between two chosen ones. */
  isInterleaved: boolean
}

/** A space goes on through a drop, in the next that is made with its name. */
export interface LedgerSpace {
  /** As of the end of the logs, or of its drop. */
  name: string
  keys: Keys | undefined
  entries: Map<KeyId, Entry>
  /** Set if a chosen row dropped it. */
  definition?: Buffer
}

export function changedKeyRefusal(name: string): CtlError {
  return new CtlError(
    `the primary key of ${quoteName(name)} has changed since, so its tuples cannot be matched. Nothing was changed`,
    ['leave that space out with --space, and get its old tuples with `ctl play --map-space`'],
  )
}

/** Adds up the changes of a trace by tuple. */
export class Ledger implements Listener {
  /** In the order in which they were first touched. */
  readonly entries: Entry[] = []
  readonly spaces: LedgerSpace[] = []
  private readonly byId = new Map<number, LedgerSpace | undefined>()
  private readonly dropped = new Set<LedgerSpace>()
  /** For each space, the version of the schema in which its key was last seen to be the same. */
  private readonly checked = new Map<LedgerSpace, number>()

  constructor(readonly schema: Schema) {}

  changed({spaceId, lsn, before, after}: TupleChange): void {
    const tuple = before ?? after
    if (!tuple) return
    const space = this.open(spaceId)
    const keys = this.keysOf(space, spaceId)
    const id = keys.idOfTuple(tuple)
    const entry = space.entries.get(id)
    if (entry) {
      if (entry.after !== pack(before)) entry.rewrittenAt ||= lsn
      entry.isInterleaved = entry.rewrittenAt !== 0
      entry.after = pack(after)
      return
    }
    const fresh = {
      space,
      key: keys.keyOf(tuple)!,
      before: pack(before),
      after: pack(after),
      rewrittenAt: 0,
      isInterleaved: false,
    }
    space.entries.set(id, fresh)
    this.entries.push(fresh)
  }

  passed(row: Row): void {
    const space = this.find(row.spaceId)
    // A server logs a change that found its tuple by the primary key, whichever index found it.
    if (!space || row.indexId !== 0) return
    const needsTuple = row.type === RowType.update || row.type === RowType.delete
    if ((needsTuple ? row.keyEnd : row.tupleEnd) === 0) return
    const keys = this.keysOf(space, row.spaceId)
    const entry = space.entries.get(
      needsTuple ? keys.idOfKey(row.bytes, row.keyStart) : keys.idOfTuple(row.bytes, row.tupleStart),
    )
    // An update or a delete that found nothing may be logged too.
    if (entry && !(needsTuple && entry.after === '')) entry.rewrittenAt ||= row.lsn
  }

  passedSystemRow(row: Row, isChosen: boolean): void {
    const emptied = isChosen ? undefined : spaceEmptiedBy(row)
    const entries = emptied === undefined ? [] : (this.find(emptied)?.entries.values() ?? [])
    for (const entry of entries) entry.rewrittenAt ||= row.lsn
    if (!dropsSpace(row)) return
    const spaceId = subjectOf(row)!
    const space = this.find(spaceId)
    this.byId.delete(spaceId)
    if (!space) return
    space.name = this.nameOf(spaceId)
    this.dropped.add(space)
  }

  defined(spaceId: number, definition: Buffer): void {
    this.open(spaceId).definition ??= definition
  }

  /** Call it at the end of the logs. */
  takeLatestNames(): void {
    for (const [spaceId, space] of this.byId) if (space) space.name = this.nameOf(spaceId)
  }

  private nameOf(spaceId: number): string {
    return this.schema.space(spaceId)?.name ?? String(spaceId)
  }

  private find(spaceId: number): LedgerSpace | undefined {
    const known = this.byId.get(spaceId)
    if (known || this.dropped.size === 0 || this.byId.has(spaceId)) return known
    const heir = [...this.dropped].find(({name}) => name === this.nameOf(spaceId))
    if (heir) this.dropped.delete(heir)
    this.byId.set(spaceId, heir)
    return heir
  }

  private open(spaceId: number): LedgerSpace {
    const known = this.find(spaceId)
    if (known) return known
    const space = {name: this.nameOf(spaceId), keys: undefined, entries: new Map<KeyId, Entry>()}
    this.byId.set(spaceId, space)
    this.spaces.push(space)
    return space
  }

  private keysOf(space: LedgerSpace, spaceId: number): Keys {
    if (this.checked.get(space) === this.schema.version) return space.keys!
    const parts = this.schema.primaryKey(spaceId) ?? []
    if (space.entries.size === 0) space.keys = new Keys(parts)
    if (!space.keys!.isLike(parts)) throw changedKeyRefusal(this.nameOf(spaceId))
    this.checked.set(space, this.schema.version)
    return space.keys!
  }
}
