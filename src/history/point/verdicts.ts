/** The verdict on a synchronous transaction is logged after it, and so may lie past a point. */
import type {Row} from '../../xlog/row/row.js'
import {isSynchro, RowFlag, RowType} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {History} from '../plan.js'
import {loadSnapshotSchema} from '../schema/loader.js'
import {Schema} from '../schema/schema.js'
import {impliedMarks, SynchroQueue, synchroTarget, type TransactionEnd, type Waiter} from '../synchro-queue.js'
import {TransactionReader} from '../transaction-reader.js'

const needsQuorum = (waiter: Waiter) => waiter.needsQuorum

/** What waits at `cut` in the logs of a server that does not mark it, so that only the schema tells. */
function unmarkedQueueAt(history: History, cut: Vclock): SynchroQueue {
  const [schema, queue] = [new Schema(), new SynchroQueue()]
  if (history.snapshot) loadSnapshotSchema(schema, history.snapshot)
  const reader = new TransactionReader(history, {skipSnapshot: true})
  try {
    for (let rows; reader.position < cut.signature && (rows = reader.next());) {
      const marks = impliedMarks(rows, (spaceId) => schema.isSynchronous(spaceId))
      for (const row of rows) {
        schema.apply(row)
        queue.observe(row, row.isCommit ? marks : 0)
      }
    }
    return queue
  } finally {
    reader.close()
  }
}

/** Learns from the rows after a cut what became of the transactions that waited there. */
export class LateVerdicts {
  lastConfirmed: TransactionEnd | undefined
  firstCancelled: TransactionEnd | undefined
  private hasMarks: boolean

  constructor(
    private readonly history: History,
    private readonly cut: Vclock,
    private readonly queue: SynchroQueue,
  ) {
    this.hasMarks = queue.waiting.length > 0
  }

  /** Returns true once no later row can tell more. */
  observe(row: Row): boolean {
    this.hasMarks ||= (row.flags & RowFlag.waitAck) !== 0
    if (!isSynchro(row.type)) return false
    const target = synchroTarget(row)
    const isWithin = target.lsn <= this.cut.get(target.replicaId)
    if (row.type === RowType.rollback) {
      if (isWithin) this.firstCancelled = target
      return isWithin || (this.hasMarks && this.queue.waiting.length === 0)
    }
    if (row.type === RowType.confirm && !this.hasMarks) {
      const last = isWithin ? target : unmarkedQueueAt(this.history, this.cut).waiting.findLast(needsQuorum)
      if (last && last.lsn > (this.lastConfirmed?.lsn ?? 0)) this.lastConfirmed = last
      return !isWithin
    }
    const {confirmed, cancelled} = this.queue.settle(row)
    this.lastConfirmed = confirmed.findLast(needsQuorum) ?? this.lastConfirmed
    this.firstCancelled = cancelled[0]
    return this.queue.waiting.length === 0
  }
}
