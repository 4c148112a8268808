import {Key} from '../../../iproto/constants.js'
import {Writer} from '../../../msgpack/writer.js'
import {OnDuplicate} from '../indexes/index.js'
import {ChangeType, type Request, type RowOrigin} from '../request.js'
import type {Space} from '../space.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import type {JournalRow} from './journal.js'

/** A change of the schema that has been made, with the ways to end it. */
export interface SchemaEffect {
  undo?(): void
  /** Frees what only `undo` needed. */
  settle?(): void
}

/** The bodies of many statements share a buffer, which lives as long as any of them. */
const BODIES_BYTES = 16 * 1024
let bodies = new Writer()

/** One change of one space: what a rollback must undo, and what the log must hold. */
export class Statement implements JournalRow {
  oldTuple: TupleRef = NO_TUPLE
  newTuple: TupleRef = NO_TUPLE
  rowType: number = ChangeType.nop
  origin: RowOrigin | undefined = undefined
  effects: SchemaEffect[] | undefined = undefined
  isUndone = false
  /** Absent for an insert or a replace, whose body is made from the stored tuple. */
  private body: Writer | undefined = undefined
  private bodyStart = 0
  private bodyEnd = 0

  /** @param requestType The ChangeType that was asked for. */
  constructor(
    readonly space: Space,
    readonly requestType: number,
  ) {}

  get isLocal(): boolean {
    return this.space.def.isLocal
  }

  get changesData(): boolean {
    return this.oldTuple !== NO_TUPLE || this.newTuple !== NO_TUPLE
  }

  addEffect(effect: SchemaEffect): void {
    ;(this.effects ??= []).push(effect)
  }

  /** Keeps what the log needs of the request that was carried out. */
  record(request: Request): void {
    const {type, bytes} = request
    this.rowType = type
    if (type === ChangeType.insert || type === ChangeType.replace || type === ChangeType.nop) return
    const hasOperations = type !== ChangeType.delete
    const hasIndexBase = hasOperations && request.indexBase !== 0
    const hasIndexId = type !== ChangeType.upsert && request.indexId !== 0 && this.oldTuple === NO_TUPLE
    const out = (this.body = bodies)
    this.bodyStart = out.pos
    out.mapLength(2 + Number(hasOperations) + Number(hasIndexBase) + Number(hasIndexId))
    out.byte(Key.spaceId).integer(this.space.def.id)
    if (hasIndexId) out.byte(Key.indexId).integer(request.indexId)
    if (hasIndexBase) out.byte(Key.indexBase).integer(request.indexBase)
    if (type === ChangeType.upsert) {
      out.byte(Key.operations).raw(bytes, request.opsStart, request.opsEnd)
      out.byte(Key.tuple).raw(bytes, request.tupleStart, request.tupleEnd)
    } else {
      this.writeKey(out.byte(Key.key), request)
      if (hasOperations) out.byte(Key.tuple).raw(bytes, request.opsStart, request.opsEnd)
    }
    this.bodyEnd = out.pos
    if (out.pos > BODIES_BYTES / 2) bodies = new Writer(BODIES_BYTES)
  }

  writeBody(out: Writer): void {
    if (this.body) out.raw(this.body.bytes, this.bodyStart, this.bodyEnd)
    else if (this.rowType !== ChangeType.nop) {
      out.mapLength(2).byte(Key.spaceId).integer(this.space.def.id).byte(Key.tuple)
      this.space.store.writeTo(out, this.newTuple)
    }
  }

  /** Statements must be undone newest first. The tuples stay readable until `release`. */
  undo(): void {
    this.isUndone = true
    if (this.changesData) this.space.replace(this.newTuple, this.oldTuple, OnDuplicate.fail)
    for (const effect of this.effects?.toReversed() ?? []) effect.undo?.()
  }

  /** Frees whichever tuple is no longer stored, once the outcome is final. */
  release(): void {
    const garbage = this.isUndone ? this.newTuple : this.oldTuple
    if (garbage !== NO_TUPLE) this.space.store.release(garbage)
    if (this.effects && !this.isUndone) for (const effect of this.effects) effect.settle?.()
  }

  /** A change made through a secondary index is logged with the primary key. */
  private writeKey(out: Writer, request: Request): void {
    const {space, oldTuple} = this
    if (request.indexId === 0 || oldTuple === NO_TUPLE) out.raw(request.bytes, request.keyStart, request.keyEnd)
    else space.primary.keyDef.extract(out, space.store.bytes(oldTuple), space.store.start(oldTuple))
  }
}
