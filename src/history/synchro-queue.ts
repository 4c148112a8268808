import {Key} from '../iproto/constants.js'
import {Cursor} from '../msgpack/cursor.js'
import {MpType} from '../msgpack/types.js'
import {Writer} from '../msgpack/writer.js'
import {Row, writeRowHeader} from '../xlog/row/row.js'
import {isSynchro, RowFlag, RowType} from '../xlog/row/types.js'
import type {Vclock} from '../xlog/vclock.js'

/** A transaction, by its last replicated row. */
export interface TransactionEnd {
  replicaId: number
  lsn: number
}

export interface Waiter extends TransactionEnd {
  /** False if it is not synchronous itself, and only stands behind one that is. */
  needsQuorum: boolean
}

function readNumber(cursor: Cursor): number | undefined {
  if (cursor.peekType() === MpType.uint) return Number(cursor.readInteger())
  cursor.skip()
  return undefined
}

/** The replica and the LSN that a CONFIRM, ROLLBACK, PROMOTE or DEMOTE row speaks of. */
export function synchroTarget(row: Row): TransactionEnd {
  const target = {replicaId: 0, lsn: 0}
  const cursor = new Cursor(row.bytes, row.bodyStart, row.end)
  if (cursor.atEnd || cursor.peekType() !== MpType.map) return target
  for (let left = cursor.readMapLength(); left > 0; left--) {
    const [key, value = 0] = [readNumber(cursor), readNumber(cursor)]
    if (key === Key.replicaId) target.replicaId = value
    else if (key === Key.lsn) target.lsn = value
  }
  return target
}

/** A CONFIRM or a ROLLBACK of `target`, for a log that is cut at `end` before its own. */
export function verdictRow(type: number, {replicaId, lsn}: TransactionEnd, end: Vclock, timestamp: number): Row {
  const out = new Writer()
  writeRowHeader(out, {type, replicaId, groupId: 0, lsn: end.get(replicaId) + 1, timestamp})
  out.mapLength(2).integer(Key.replicaId).integer(replicaId).integer(Key.lsn).integer(lsn)
  return new Row().decode(out.view())
}

/** The marks that the last row of a transaction would have, from a server that writes none. */
export function impliedMarks(transaction: readonly Row[], isSynchronous: (spaceId: number) => boolean): number {
  return RowFlag.waitSync | (transaction.some(({spaceId}) => isSynchronous(spaceId)) ? RowFlag.waitAck : 0)
}

/** The transactions that are logged and wait for a quorum. Tarantool marks their rows from 2.8 on. */
export class SynchroQueue {
  /** Oldest first. */
  waiting: Waiter[] = []
  private replicaId = 0
  private lsn = 0

  /** Takes any row. */
  observe(row: Row, flags = row.flags): void {
    if (isSynchro(row.type)) this.settle(row)
    else this.add(row, flags)
  }

  /** Takes each row that is not a verdict. Returns the waiter that it ends, if it ends one. */
  add(row: Row, flags = row.flags): Waiter | undefined {
    // The marks are on the last row, which may be that of a local space.
    if (row.replicaId !== 0) {
      this.replicaId = row.replicaId
      this.lsn = row.lsn
    }
    const needsQuorum = (flags & RowFlag.waitAck) !== 0
    if (!needsQuorum && !(flags & RowFlag.waitSync && this.waiting.length > 0)) return undefined
    const waiter = {replicaId: this.replicaId, lsn: this.lsn, needsQuorum}
    this.waiting.push(waiter)
    return waiter
  }

  /** Takes a CONFIRM, a ROLLBACK, or a change of leader, which confirms up to its LSN and cancels the rest. */
  settle(verdict: Row): {confirmed: Waiter[]; cancelled: Waiter[]} {
    const {replicaId, lsn} = synchroTarget(verdict)
    const {waiting} = this
    const isRollback = verdict.type === RowType.rollback
    const isBeyond = (waiter: Waiter) => waiter.replicaId !== replicaId || waiter.lsn > (isRollback ? lsn - 1 : lsn)
    const found = waiting.findIndex((waiter) => waiter.needsQuorum && isBeyond(waiter))
    const split = found < 0 ? waiting.length : found
    if (isRollback) return {confirmed: [], cancelled: waiting.splice(split)}
    const confirmed = waiting.splice(0, split)
    return {confirmed, cancelled: verdict.type === RowType.confirm ? [] : waiting.splice(0)}
  }
}
