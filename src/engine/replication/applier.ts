import type {Row} from '../../xlog/row/row.js'
import {ROW_TYPE_NAMES} from '../../xlog/row/types.js'
import {Session} from '../common/session.js'
import {log} from '../log/logger.js'
import {
  BoxError,
  boxError,
  ChangeType,
  ErrorCode,
  isSystemSpace,
  Postponed,
  Request,
  UserId,
  type Caller,
  type RowOrigin,
} from '../storage/index.js'
import {checkRowType} from '../wal/row-kinds.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import type {Member} from './member.js'

export interface ApplierEvents {
  /** Rows have been committed, or passed over as known. */
  onProgress(): void
  /** Nothing more is applied after this. */
  onFailure(error: unknown): void
}

interface Transaction {
  origin: RowOrigin
  requests: Request[]
}

function skippedRow(origin: RowOrigin | undefined): Request {
  return Object.assign(new Request(), {type: ChangeType.nop, origin})
}

/** Enough to find it with `ctl cat`. Its data stays out of the log. */
function describeRow({type, origin, spaceId}: Request): string {
  const {replicaId, lsn} = origin!
  return `{type: '${ROW_TYPE_NAMES.get(type)!}', replica_id: ${replicaId}, lsn: ${lsn}, space_id: ${spaceId}}`
}

/** Applies the rows of one subscription, each transaction whole and once, however many peers send it. */
export class Applier {
  /** Transactions that have arrived and are not in the log yet. */
  backlog = 0
  private readonly session = new Session('applier', UserId.admin)
  private unfinished: Transaction | undefined
  private queue: Transaction[] = []
  /** The queue is about to be applied, or its first transaction waits for an index to be built. */
  private isBusy = false
  private isClosed = false

  constructor(
    private readonly member: Member,
    private readonly wal: WriteAheadLog,
    private readonly events: ApplierEvents,
  ) {}

  /** The row's bytes must stay as they are. It throws for a row that cannot be taken. */
  receive(row: Row): void {
    const {type, replicaId, lsn, timestamp, isCommit} = row
    checkRowType(type)
    if (replicaId === 0) throw boxError('PROTOCOL', 'A replicated row has no replica id')
    const request = new Request().adopt(row)
    request.mayWait = isSystemSpace(request.spaceId)
    const origin = (request.origin = {replicaId, lsn, timestamp})
    const transaction = (this.unfinished ??= {origin, requests: []})
    if (transaction.origin.replicaId !== replicaId) {
      throw boxError('UNSUPPORTED', 'replication', 'interleaving transactions')
    }
    transaction.requests.push(request)
    if (!isCommit) return
    this.unfinished = undefined
    this.backlog++
    this.queue.push(transaction)
    if (!this.isBusy) process.nextTick(this.applyQueue)
    this.isBusy = true
  }

  close(): void {
    this.isClosed = true
    for (const request of this.queue[0]?.requests ?? []) request.scan?.close()
    this.session.close()
  }

  /** Triggers fire for replicated rows too, so this takes a fiber: one for all that came together. */
  private readonly applyQueue = (): void => {
    if (this.isClosed) return
    this.member.gateway.inFiber(this.session, 0, (caller) => {
      const {queue} = this
      let applied = 0
      try {
        for (; applied < queue.length && !this.isClosed; applied++) this.apply(caller, queue[applied]!)
        this.queue = []
        this.isBusy = false
        this.events.onProgress()
      } catch (error) {
        this.member.db.rollback(caller)
        if (!(error instanceof Postponed)) return this.events.onFailure(error)
        queue.splice(0, applied)
        void error.until.then(this.applyQueue)
      }
    })
  }

  private apply(caller: Caller, {origin, requests}: Transaction): void {
    const {db} = this.member
    const knownLsn = this.wal.acceptedVclock.get(origin.replicaId)
    const fresh = origin.lsn > knownLsn ? requests : requests.filter((request) => request.origin!.lsn > knownLsn)
    if (fresh.length > 0) {
      db.begin(caller)
      for (const request of fresh) this.execute(caller, request)
      if (caller.txn?.statements.some(({origin, space: {def}}) => !origin && !def.isLocal && !def.isTemporary)) {
        throw boxError('UNSUPPORTED', 'Replication', 'distributed transactions')
      }
      if (!db.commit(caller, this.onCommit)) return
    }
    this.backlog--
  }

  private execute(caller: Caller, request: Request): void {
    const {db} = this.member
    try {
      db.execute(caller, request)
    } catch (error) {
      if (error instanceof Postponed) throw error
      const isConflict = error instanceof BoxError && error.code === ErrorCode.TUPLE_FOUND
      if (!isConflict || !this.member.config().replication_skip_conflict) {
        log.error(`error applying row: ${describeRow(request)}`)
        throw error
      }
      db.execute(caller, skippedRow(request.origin))
    }
  }

  private readonly onCommit = (error: BoxError | undefined): void => {
    this.backlog--
    if (error) this.events.onFailure(error)
    else if (this.backlog === 0) this.events.onProgress()
  }
}
