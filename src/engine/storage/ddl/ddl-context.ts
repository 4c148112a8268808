import type {AccessControl, Owned} from '../access/access-control.js'
import type {ObjectType} from '../access/grants.js'
import {Privilege} from '../access/privileges.js'
import type {Caller} from '../caller.js'
import {IteratorType} from '../indexes/iterator.js'
import type {KeyFunctions} from '../indexes/key-sources.js'
import type {Request} from '../request.js'
import type {FunctionDef} from '../schema/definitions.js'
import type {Registry} from '../schema/registry.js'
import type {Schema} from '../schema/schema.js'
import {SystemSpace} from '../schema/system-spaces.js'
import {encodeRow} from '../tuple/encode-row.js'
import {NO_TUPLE, type TupleRef, type TupleStore} from '../tuple/tuple-store.js'
import type {Statement} from '../txn/statement.js'
import {SystemRow} from './system-row.js'

export type RecoveryStage = 'snapshot' | 'log' | 'done'

/** The parts of the database that DDL works with. */
export interface DdlHost {
  readonly schema: Schema
  readonly access: AccessControl
  readonly tuples: TupleStore
  readonly keyFunctions: KeyFunctions
  readonly checkFunctionBody: ((func: FunctionDef) => void) | undefined
  readonly recovery: {readonly stage: RecoveryStage}
}

/** One change of a system space, on its way into the schema. A handler that throws has its effects undone. */
export class DdlContext {
  readonly schema: Schema
  readonly oldRow: SystemRow | undefined
  readonly newRow: SystemRow | undefined
  /** The new row or, for a delete, the old one. */
  readonly row: SystemRow

  constructor(
    readonly host: DdlHost,
    readonly statement: Statement,
    readonly caller: Caller,
    readonly request: Request,
  ) {
    const rowOf = (tuple: TupleRef) => (tuple === NO_TUPLE ? undefined : new SystemRow(host.tuples.view(tuple)))
    this.schema = host.schema
    this.oldRow = rowOf(statement.oldTuple)
    this.newRow = rowOf(statement.newTuple)
    this.row = (this.newRow ?? this.oldRow)!
  }

  /** The row comes from a log or a master, where it was accepted already. */
  get isReplayed(): boolean {
    return this.host.recovery.stage !== 'done' || this.statement.origin !== undefined
  }

  /** Checks the right to create, alter or drop an object, whichever the statement does. */
  checkAccess(type: ObjectType, object: Owned): void {
    const whenPresent = this.oldRow ? Privilege.alter : Privilege.create
    this.host.access.checkObject(this.caller.userId, type, object, this.newRow ? whenPresent : Privilege.drop)
  }

  /** An owner has every right to an object, so to name another takes the right to grant. */
  checkNewOwner(type: ObjectType, older: Owned | undefined, newer: Owned | undefined): void {
    if (!older || !newer || older.ownerId === newer.ownerId) return
    this.host.access.checkObject(this.caller.userId, type, older, Privilege.grant)
  }

  /** Sets something, and has a rollback set it back. */
  assign<T>(before: T, after: T, set: (value: T) => void): void {
    this.statement.addEffect({undo: () => set(before)})
    set(after)
  }

  register<T>(registry: Registry<T>, id: number, item: T | undefined): void {
    this.assign(registry.get(id), item, (value) => registry.set(id, value))
  }

  /** Whether an index of a system space has rows under a key. Older schemas lack some spaces and indexes. */
  hasRows(spaceId: number, indexId: number, ...key: (number | string)[]): boolean {
    const index = this.schema.spaces.get(spaceId)?.index(indexId)
    return index !== undefined && index.iterate(IteratorType.EQ, encodeRow(key), 0, false).next() !== NO_TUPLE
  }

  hasGrants(type: ObjectType, id: number): boolean {
    return this.hasRows(SystemSpace.priv, 2, type, id)
  }
}
