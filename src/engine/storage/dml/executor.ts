import type {AccessControl} from '../access/access-control.js'
import {boxError} from '../box-error.js'
import type {Caller} from '../caller.js'
import {ChangeType, type Request} from '../request.js'
import type {Schema} from '../schema/schema.js'
import type {Space} from '../space.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import {Statement} from '../txn/statement.js'
import type {TransactionManager} from '../txn/transaction-manager.js'
import {applyChange, type SkipListener} from './apply-change.js'
import {applySequence, usesSequence} from './auto-increment.js'
import {runBeforeReplace} from './before-replace.js'

/** How deep triggers may nest statements. */
const MAX_DEPTH = 4

/** Runs a permitted request on a memtx space as a statement: sequence, triggers, the change itself, and DDL. */
export class Executor {
  constructor(
    private readonly schema: Schema,
    private readonly access: AccessControl,
    private readonly transactions: TransactionManager,
    private readonly onSkip: SkipListener,
  ) {}

  /** Returns the request's result. A failure undoes the statement, and ends a transaction that was opened for it. */
  run(caller: Caller, space: Space, request: Request): TupleRef {
    const isOutermost = caller.txn === undefined
    const txn = this.transactions.forWriting(caller)
    if (txn.depth >= MAX_DEPTH) throw boxError('SUB_STMT_MAX')
    const statement = new Statement(space, request.type)
    const position = txn.statements.push(statement) - 1
    statement.origin = request.origin
    txn.depth++
    try {
      const result = this.perform(statement, request, caller)
      txn.depth--
      return result
    } catch (error) {
      txn.depth--
      txn.discardFrom(statement.isUndone ? 0 : position)
      if (isOutermost) this.transactions.rollback(caller)
      throw error
    }
  }

  /** Applies a logged row to a space that has no triggers, with no transaction around it. */
  runUnlogged(space: Space, request: Request, userId: number): void {
    const statement = new Statement(space, request.type)
    applyChange(statement, this.withSequence(space, request, userId), this.onSkip)
    statement.release()
  }

  private perform(statement: Statement, asked: Request, caller: Caller): TupleRef {
    const {space} = statement
    let request = this.withSequence(space, asked, caller.userId)
    // The triggers have seen a postponed request already, and left it as it was.
    if (space.beforeReplace.length > 0 && space.runsTriggers && !asked.scan) {
      request = runBeforeReplace(statement, request, caller)
    }
    applyChange(statement, request, this.onSkip)
    statement.record(request)
    if (!statement.changesData) return NO_TUPLE
    space.applyToSchema?.(statement, caller, request)
    if (space.onReplace.length > 0 && space.runsTriggers) {
      for (const trigger of space.onReplace) {
        trigger(statement, caller)
        if (statement.isUndone) throw boxError('TRANSACTION_YIELD')
      }
    }
    if (request.type === ChangeType.upsert) return NO_TUPLE
    return request.type === ChangeType.delete ? statement.oldTuple : statement.newTuple
  }

  private withSequence({sequence: link}: Space, request: Request, userId: number): Request {
    if (!link || !usesSequence(request)) return request
    const sequence = this.schema.sequences.require(link.sequenceId)
    if (!link.isGenerated) this.access.checkSequence(userId, sequence)
    return applySequence(request, link, sequence, this.schema.sequenceValues)
  }
}
