import {boxError, type BoxError} from '../box-error.js'
import type {Caller} from '../caller.js'
import type {Journal} from './journal.js'
import {Transaction, type CommitCallback, type CommitQueue} from './transaction.js'

/**
 * Changes are made in place and seen at once, so they can only be undone newest first. That order holds because a
 * single open transaction has changes at any time, and those that wait for the journal form a queue.
 */
export class TransactionManager implements CommitQueue {
  private lastId = 0
  /** The open transaction that has changes. */
  private writer: Transaction | undefined = undefined
  private oldestWaiting: Transaction | undefined = undefined
  private newestWaiting: Transaction | undefined = undefined

  begin(caller: Caller, isImplicit: boolean): Transaction {
    if (caller.txn) throw boxError('ACTIVE_TRANSACTION')
    return (caller.txn = new Transaction(++this.lastId, isImplicit, this))
  }

  /** The caller's transaction, opened if need be, as the only one with changes. */
  forWriting(caller: Caller): Transaction {
    const txn = caller.txn ?? this.begin(caller, true)
    if (this.writer && this.writer !== txn) this.abortOnYield(this.writer)
    txn.hasTouchedData = true
    return (this.writer = txn)
  }

  abortOnYield(txn: Transaction): void {
    if (!txn.hasTouchedData) return
    txn.isAbortedByYield = true
    txn.discardFrom(0)
    if (this.writer === txn) this.writer = undefined
  }

  /** Lets a transaction that has no changes outlive a yield. */
  allowYield(txn: Transaction): void {
    if (txn.statements.length > 0) return
    txn.hasTouchedData = false
    if (this.writer === txn) this.writer = undefined
  }

  rollback(caller: Caller): void {
    const {txn} = caller
    if (!txn) return
    if (txn.depth > 0) throw boxError('ROLLBACK_IN_SUB_STMT')
    this.detach(caller)
    txn.undo()
    txn.finish(txn.onRollback)
  }

  commit(caller: Caller, journal: Journal | undefined, onDone: CommitCallback | undefined): boolean {
    const {txn} = caller
    if (!txn) return true
    if (txn.depth > 0) throw boxError('COMMIT_IN_SUB_STMT')
    if (txn.isAbortedByYield) {
      this.rollback(caller)
      throw boxError('TRANSACTION_YIELD')
    }
    this.detach(caller)
    if (journal) txn.collectRows()
    if (txn.rows.length === 0 && !this.couldBeUndermined(txn)) {
      txn.finish(txn.onCommit)
      return true
    }
    this.enqueue(txn)
    if (txn.rows.length > 0) journal?.submit(txn)
    if (txn.failure) throw txn.failure
    txn.onDone = onDone
    return txn.isFinished
  }

  complete(txn: Transaction): void {
    if (txn.isFinished) return
    if (txn !== this.oldestWaiting) throw new Error('the journal completed a transaction out of order')
    this.finishOldest()
    this.finishUnlogged()
  }

  fail(txn: Transaction, error: BoxError): void {
    if (txn.isFinished) return
    if (this.writer) this.abortOnYield(this.writer)
    const waiting = [...this.waiting()]
    const failed = waiting.splice(waiting.indexOf(txn)).reverse()
    this.newestWaiting = waiting.at(-1)
    if (this.newestWaiting) this.newestWaiting.next = undefined
    else this.oldestWaiting = undefined
    // A trigger or a woken fiber may write again, so none runs until all is undone.
    for (const each of failed) {
      each.undo()
      each.failure = error
      each.isFinished = true
    }
    for (const each of failed) each.finish(each.onRollback)
  }

  /** A change of temporary data needs no journal, but it must wait for any earlier one that may yet be undone. */
  private couldBeUndermined(txn: Transaction): boolean {
    if (txn.statements.length === 0 || !this.oldestWaiting) return false
    for (const earlier of this.waiting()) if (earlier.affectsTemporaryData) return true
    return false
  }

  private *waiting(): Generator<Transaction> {
    for (let txn = this.oldestWaiting; txn; txn = txn.next) yield txn
  }

  private detach(caller: Caller): void {
    if (this.writer === caller.txn) this.writer = undefined
    caller.txn = undefined
  }

  private enqueue(txn: Transaction): void {
    if (this.newestWaiting) this.newestWaiting.next = txn
    else this.oldestWaiting = txn
    this.newestWaiting = txn
  }

  /** Transactions without rows wait only for those before them. */
  private finishUnlogged(): void {
    while (this.oldestWaiting?.rows.length === 0) this.finishOldest()
  }

  private finishOldest(): void {
    const txn = this.oldestWaiting!
    this.oldestWaiting = txn.next
    if (!txn.next) this.newestWaiting = undefined
    txn.next = undefined
    txn.finish(txn.onCommit)
  }
}
