import type {Integer} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'
import type {BoxError} from './box-error.js'
import type {TupleIterator} from './indexes/iterator.js'
import type {Request} from './request.js'
import type {
  Collation,
  FunctionDef,
  IndexDef,
  SequenceDef,
  SequenceLink,
  SpaceDef,
  UserDef,
} from './schema/definitions.js'
import type {TupleRef, TupleStore} from './tuple/tuple-store.js'
import type {Journal} from './txn/journal.js'

/** Who is asking: one for each fiber, or for each connection's requests that run no Lua. */
export class Caller {
  txn: Transaction | undefined = undefined
  /** The values of `_session_settings` that differ from the defaults, as MessagePack; share one map per session. */
  settings: Map<string, Buffer> | undefined = undefined

  /** @param userId The effective user, which `su` and setuid functions change. */
  constructor(public userId: number) {}
}

export interface Statement {
  readonly space: Space
  readonly oldTuple: TupleRef
  readonly newTuple: TupleRef
  /** The ChangeType that was asked for. */
  readonly requestType: number
}
export type ReplaceTrigger = (statement: Statement, caller: Caller) => void
/** Returns the tuple to store instead, null to delete, or undefined to go on unchanged. */
export type BeforeReplaceTrigger = (statement: Statement, caller: Caller) => Buffer | null | undefined
export type TransactionTrigger = (statements: readonly Statement[]) => void
export interface Savepoint {
  readonly statementCount: number
}
export declare class Transaction {
  readonly id: number
  /** Run first to last. They must not throw. */
  onCommit: TransactionTrigger[] | undefined
  onRollback: TransactionTrigger[] | undefined
}
export declare class TupleFormat {
  /** Never reused; a space gets a new format whenever its definition or its indexes change. */
  readonly id: number
  /** Field numbers, from 0. */
  readonly fieldNumbers: ReadonlyMap<string, number>
  validate(bytes: Buffer, start: number): void
}
export declare class Index {
  readonly def: IndexDef
  readonly size: number
  readonly sizeBytes: number
}
export declare class Space {
  readonly def: SpaceDef
  readonly format: TupleFormat
  /** In order of id. */
  readonly indexes: readonly Index[]
  readonly sequence: SequenceLink | undefined
  readonly sizeBytes: number
  /** Run first to last. Assign a new array to change them. An exception rolls the statement back and passes through. */
  beforeReplace: readonly BeforeReplaceTrigger[]
  onReplace: readonly ReplaceTrigger[]
  runsTriggers: boolean
  index(id: number): Index | undefined
  requireIndex(id: number): Index
}
export declare class Registry<T> {
  get(id: number): T | undefined
  named(name: string): T | undefined
  values(): Iterable<T>
}
export interface SchemaChange {
  kind: 'space' | 'sequence' | 'function' | 'user' | 'collation' | 'replica'
  id: number
}
export declare class Schema {
  readonly version: number
  readonly spaces: Registry<Space>
  readonly sequences: Registry<SequenceDef>
  readonly functions: Registry<FunctionDef>
  readonly users: Registry<UserDef>
  readonly collations: Registry<Collation>
  /** `_cluster`: instance UUIDs by replica id. */
  readonly replicas: ReadonlyMap<number, string>
  readonly replicasetUuid: string | undefined
  requireSpace(id: number): Space
  /** Called at once after an object is made, changed or dropped, and again if that is rolled back. */
  onChange(listener: (change: SchemaChange) => void): void
}
export declare class AccessControl {
  /** Called with each AccessDeniedError before it is thrown. */
  onDenied: ((error: BoxError) => void) | undefined
  checkSession(userId: number): void
  checkUniverse(userId: number, privileges: number): void
  checkSpace(userId: number, space: Space, privileges: number): void
  /** The right to call a function, which need not be in `_func`. Returns its definition if it is. */
  checkCall(userId: number, name: string): FunctionDef | undefined
  /** A user, not a role; throws NO_SUCH_USER. */
  requireUser(name: string): UserDef
}
export interface SpaceView {
  readonly spaceId: number
  readonly isLocal: boolean
  /** In primary key order; read them through `Database.tuples`. */
  readonly tuples: Int32Array
}
export declare class ReadView {
  /** In snapshot order, without temporary spaces. */
  readonly spaces: readonly SpaceView[]
  close(): void
}
export declare class Recovery {
  /** Fills an empty database with the rows of a new instance. Nothing goes to the journal. */
  bootstrap(identity: {instanceUuid: string; replicasetUuid: string}): void
  /** Takes the body of a snapshot's INSERT row. */
  loadSnapshotRow(bytes: Buffer, start: number, end: number): void
  finishSnapshot(): void
  /** Applies a log row without logging it, before or (for hot standby) after `finish`. */
  applyRow(type: number, bytes: Buffer, start: number, end: number): void
  /** Builds the secondary indexes. */
  finish(): void
}

/**
 * Keys are MessagePack arrays at `keyStart` of `bytes`. A TupleRef that is returned stays valid only until the next
 * change, commit or rollback: copy the tuple at once.
 */
export declare class Database {
  readonly tuples: TupleStore
  readonly schema: Schema
  readonly access: AccessControl
  readonly recovery: Recovery
  /** Requests so far, for `box.stat`. */
  readonly requestCounts: Record<'select' | 'insert' | 'replace' | 'update' | 'delete' | 'upsert', number>
  /** Without one, commits complete at once. */
  journal: Journal | undefined
  isReadOnly: boolean
  /** Runs the function of a functional index on a tuple, and returns its results as one MessagePack array. */
  callKeyFunction: ((func: FunctionDef, tuple: TupleRef) => Buffer) | undefined

  /** Opens a transaction if the caller has none: copy the result, then `if (needsCommit(caller)) commit(...)`. */
  execute(caller: Caller, request: Request): TupleRef
  needsCommit(caller: Caller): boolean
  begin(caller: Caller): void
  /** True if it is committed already; otherwise `onDone` is called later. Throws if it failed at once. */
  commit(caller: Caller, onDone: (error: BoxError | undefined) => void): boolean
  rollback(caller: Caller): void
  savepoint(caller: Caller): Savepoint
  rollbackTo(caller: Caller, savepoint: Savepoint): void
  /** Call it whenever a fiber with a transaction yields. */
  abortOnYield(caller: Caller): void

  get(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef
  select(
    caller: Caller,
    spaceId: number,
    indexId: number,
    iterator: number,
    bytes: Buffer,
    keyStart: number,
    offset: number,
    limit: number,
  ): TupleRef[]
  /** The iterator copies the key, and survives any change. */
  iterate(
    caller: Caller,
    spaceId: number,
    indexId: number,
    iterator: number,
    bytes: Buffer,
    keyStart: number,
  ): TupleIterator
  count(caller: Caller, spaceId: number, indexId: number, iterator: number, bytes: Buffer, keyStart: number): number
  min(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef
  max(caller: Caller, spaceId: number, indexId: number, bytes: Buffer, keyStart: number): TupleRef
  random(caller: Caller, spaceId: number, indexId: number, seed: number): TupleRef

  /** These four write like `execute`: follow them with `needsCommit`. */
  truncate(caller: Caller, spaceId: number): void
  sequenceNext(caller: Caller, sequenceId: number): Integer
  sequenceSet(caller: Caller, sequenceId: number, value: Integer): void
  sequenceReset(caller: Caller, sequenceId: number): void
  sequenceCurrent(caller: Caller, sequenceId: number): Integer

  /** Includes the changes that the journal has not completed yet: wait for it, and drop the view if it fails. */
  openReadView(): ReadView
}

/** `tuple:update` and `tuple:upsert`: appends the new tuple to `out`. */
export declare function updateTuple(
  out: Writer,
  tuple: Buffer,
  operations: Buffer,
  format: TupleFormat | undefined,
  mode: 'update' | 'upsert',
): void
/** `tuple['a.b[1]']`: the offset of the value, or -1. */
export declare function findByPath(tuple: Buffer, path: string, format: TupleFormat | undefined): number
