import {normalizeInteger, type Integer} from '../../msgpack/types.js'
import {AccessControl} from './access/access-control.js'
import {Privilege} from './access/privileges.js'
import {checkPublicWrite} from './access/public-spaces.js'
import {boxError, UnsupportedFeatureError, type BoxError} from './box-error.js'
import type {Caller} from './caller.js'
import {installSchemaSpaces} from './ddl/install.js'
import {Postponed} from './ddl/space-scan.js'
import {Executor} from './dml/executor.js'
import {Reader} from './dml/reader.js'
import {SessionSettings} from './dml/session-settings.js'
import type {KeyFunctionCaller, KeyFunctions} from './indexes/key-sources.js'
import {ReadView} from './read-view.js'
import {Recovery} from './recovery.js'
import {ChangeType, Request} from './request.js'
import type {FunctionDef, SequenceDef} from './schema/definitions.js'
import {Schema} from './schema/schema.js'
import {SystemSpace} from './schema/system-spaces.js'
import type {Space} from './space.js'
import {NO_TUPLE, TupleStore, type TupleRef} from './tuple/tuple-store.js'
import type {Journal} from './txn/journal.js'
import {TransactionManager} from './txn/transaction-manager.js'
import type {CommitCallback, Savepoint} from './txn/transaction.js'
import {encodeRow} from './tuple/encode-row.js'

/** The memtx database. Every call is synchronous; only the end of a commit may come later. */
export class Database extends Reader {
  /** Without one, commits complete at once. */
  journal: Journal | undefined = undefined
  isReadOnly = false
  /** Runs the function of a functional index. */
  callKeyFunction: KeyFunctionCaller | undefined = undefined
  /** Throws if the body of a new persistent function does not compile. */
  checkFunctionBody: ((func: FunctionDef) => void) | undefined = undefined
  /** Hears of each operation that an upsert left out; Tarantool logs them. */
  onUpsertSkip: ((error: BoxError) => void) | undefined = undefined

  readonly tuples = new TupleStore()
  readonly schema = new Schema()
  readonly access = new AccessControl(this.schema)
  readonly keyFunctions: KeyFunctions = {
    require: (id) => this.schema.functions.require(id),
    call: (func, tuple) => {
      if (!this.callKeyFunction) throw new UnsupportedFeatureError('functional indexes')
      return this.callKeyFunction(func, tuple)
    },
  }
  protected readonly settings = new SessionSettings()
  private readonly transactions = new TransactionManager()
  private readonly executor = new Executor(this.schema, this.access, this.transactions, (error) =>
    this.onUpsertSkip?.(error),
  )
  readonly recovery = new Recovery(this.schema, this.executor, this.transactions)

  constructor() {
    super()
    installSchemaSpaces(this)
  }

  /** Opens a transaction if the caller has none: copy the result, then `if (needsCommit(caller)) commit(...)`. */
  execute(caller: Caller, request: Request): TupleRef {
    return request.mayWait ? this.runOrPostpone(caller, request) : this.run(caller, request)
  }

  needsCommit({txn}: Caller): boolean {
    return txn !== undefined && txn.isImplicit && txn.depth === 0
  }

  begin(caller: Caller): void {
    this.transactions.begin(caller, false)
  }

  /** True if it is committed already; otherwise `onDone` is called later. Throws if it failed at once. */
  commit(caller: Caller, onDone: CommitCallback): boolean {
    return this.transactions.commit(caller, this.journal, onDone)
  }

  rollback(caller: Caller): void {
    this.transactions.rollback(caller)
  }

  savepoint({txn}: Caller): Savepoint {
    if (!txn) throw boxError('NO_TRANSACTION')
    return txn.savepoint()
  }

  rollbackTo({txn}: Caller, savepoint: Savepoint): void {
    if (!txn) throw boxError('NO_TRANSACTION')
    txn.rollbackTo(savepoint)
  }

  /** Call it whenever a fiber with a transaction yields. */
  abortOnYield({txn}: Caller): void {
    if (txn) this.transactions.abortOnYield(txn)
  }

  /** This and the sequence changes write like `execute`: follow them with `needsCommit`. */
  truncate(caller: Caller, spaceId: number): void {
    const tuple = encodeRow([spaceId, 1])
    const bytes = Buffer.concat([tuple, encodeRow([['+', 1, 1]])])
    const request = new Request().assign(ChangeType.upsert, SystemSpace.truncate, bytes)
    request.tupleEnd = request.opsStart = tuple.length
    request.opsEnd = bytes.length
    this.execute(caller, request)
  }

  sequenceNext(caller: Caller, sequenceId: number): Integer {
    const value = this.schema.sequenceValues.next(this.writableSequence(caller, sequenceId))
    this.writeSequenceData(caller, ChangeType.replace, encodeRow([sequenceId, value]))
    return normalizeInteger(value)
  }

  sequenceSet(caller: Caller, sequenceId: number, value: Integer): void {
    this.writableSequence(caller, sequenceId)
    this.writeSequenceData(caller, ChangeType.replace, encodeRow([sequenceId, value]))
  }

  sequenceReset(caller: Caller, sequenceId: number): void {
    this.writableSequence(caller, sequenceId)
    this.writeSequenceData(caller, ChangeType.delete, encodeRow([sequenceId]))
    this.schema.sequenceValues.delete(sequenceId)
  }

  sequenceCurrent(caller: Caller, sequenceId: number): Integer {
    const sequence = this.schema.sequences.require(sequenceId)
    this.access.checkSequence(caller.userId, sequence)
    const value = this.schema.sequenceValues.get(sequenceId)
    if (value === undefined) throw boxError('SEQUENCE_NOT_STARTED', sequence.name)
    return normalizeInteger(value)
  }

  /** Includes the changes that the journal has not completed yet: wait for it, and drop the view if it fails. */
  openReadView(): ReadView {
    return new ReadView(this.schema, this.tuples)
  }

  private run(caller: Caller, request: Request): TupleRef {
    if (request.type === ChangeType.nop) {
      this.transactions.forWriting(caller).addNop(request.origin)
      return NO_TUPLE
    }
    const space = this.schema.requireSpace(request.spaceId)
    if (this.isReadOnly && !request.origin) checkWritableWhenReadOnly(space)
    if (!request.scan) this.countChange(request.type)
    this.access.checkSpace(caller.userId, space, Privilege.write)
    if (space.applyToSchema) checkPublicWrite(this.schema, this.access, caller.userId, request)
    if (space.def.engine === 'memtx') return this.executor.run(caller, space, request)
    if (space.def.engine === 'service') return this.settings.execute(caller, space, request)
    throw space.def.engine === 'sysview' ? boxError('VIEW_IS_RO', space.def.name) : new UnsupportedFeatureError('vinyl')
  }

  /** Takes the request's scan a step further, and after the last one runs the request, with every check made anew. */
  private runOrPostpone(caller: Caller, request: Request): TupleRef {
    let isPostponed = false
    try {
      if (request.scan?.step()) throw new Postponed()
      return this.run(caller, request)
    } catch (error) {
      isPostponed = error instanceof Postponed
      if (isPostponed && caller.txn) this.transactions.allowYield(caller.txn)
      throw error
    } finally {
      if (!isPostponed) request.scan?.close()
    }
  }

  private writableSequence(caller: Caller, sequenceId: number): SequenceDef {
    const sequence = this.schema.sequences.require(sequenceId)
    this.access.checkSequence(caller.userId, sequence)
    if (this.isReadOnly) throw boxError('READONLY')
    return sequence
  }

  /** The right to the sequence stands in for the right to `_sequence_data`. */
  private writeSequenceData(caller: Caller, type: number, bytes: Buffer): void {
    const space = this.schema.requireSpace(SystemSpace.sequenceData)
    this.countChange(type)
    this.executor.run(caller, space, new Request().assign(type, space.def.id, bytes))
  }

  private countChange(type: number): void {
    const counts = this.requestCounts
    if (type === ChangeType.replace) counts.replace++
    else if (type === ChangeType.insert) counts.insert++
    else if (type === ChangeType.update) counts.update++
    else if (type === ChangeType.delete) counts.delete++
    else counts.upsert++
  }
}

function checkWritableWhenReadOnly({def}: Space): void {
  if (!def.isTemporary && !def.isLocal) throw boxError('READONLY')
}
