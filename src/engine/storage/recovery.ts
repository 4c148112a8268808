import type {Row} from '../../xlog/row/row.js'
import {UserId} from './access/privileges.js'
import {initialRows, type InstanceIdentity} from './bootstrap/initial-rows.js'
import {boxError, UnsupportedFeatureError} from './box-error.js'
import {Caller} from './caller.js'
import type {RecoveryStage} from './ddl/ddl-context.js'
import type {Executor} from './dml/executor.js'
import {ChangeType, Request} from './request.js'
import type {Schema} from './schema/schema.js'
import type {Space} from './space.js'
import {encodeRow} from './tuple/encode-row.js'
import type {TransactionManager} from './txn/transaction-manager.js'

/** Collects the tuples of an empty space, to build its primary key at one stroke. */
class BulkLoad {
  private tuples = new Int32Array(1024)
  private count = 0
  private sizeBytes = 0

  constructor(readonly space: Space) {}

  add({bytes, tupleStart, tupleEnd}: Request): void {
    if (this.count === this.tuples.length) {
      const larger = new Int32Array(this.count * 2)
      larger.set(this.tuples)
      this.tuples = larger
    }
    const {format, store} = this.space
    format.validate(bytes, tupleStart, true)
    this.tuples[this.count++] = store.add(bytes, tupleStart, tupleEnd, format.fieldMapBytes)
    this.sizeBytes += tupleEnd - tupleStart
  }

  finish(): void {
    this.space.primary.build(this.tuples.subarray(0, this.count))
    this.space.sizeBytes = this.sizeBytes
  }
}

/** Fills a new database from a snapshot and a log. Nothing goes to the journal, and no right is checked. */
export class Recovery {
  stage: RecoveryStage = 'snapshot'
  private readonly request = new Request()
  private readonly admin = new Caller(UserId.admin)
  private bulk: BulkLoad | undefined = undefined

  constructor(
    private readonly schema: Schema,
    private readonly executor: Executor,
    private readonly transactions: TransactionManager,
  ) {}

  /** Loads the rows of a new instance, in place of a snapshot. */
  bootstrap(identity: InstanceIdentity): void {
    this.schema.instanceUuid = identity.instanceUuid
    for (const [spaceId, rows] of initialRows(identity)) {
      for (const row of rows) this.apply(this.request.assign(ChangeType.insert, spaceId, encodeRow(row)))
    }
    this.finishSnapshot()
  }

  /** Takes a snapshot's INSERT row. */
  loadSnapshotRow(row: Row): void {
    const request = this.request.adopt(row)
    if (this.bulk?.space.def.id !== request.spaceId) {
      this.finishBulk()
      const space = this.schema.requireSpace(request.spaceId)
      if (!space.defersSecondaries || space.hasTriggers || space.primary.size > 0) return this.apply(request)
      this.bulk = new BulkLoad(space)
    }
    this.bulk.add(request)
  }

  /** Throws if a space of the snapshot has a key twice. */
  finishSnapshot(): void {
    this.finishBulk()
    if (this.stage === 'snapshot') this.stage = 'log'
  }

  /** Applies a log row, before or (for hot standby) after `finish`. */
  applyRow(row: Row): void {
    const {type} = row
    if (type === ChangeType.nop) return
    if (type < ChangeType.insert || (type > ChangeType.delete && type !== ChangeType.upsert)) {
      throw boxError('UNKNOWN_REQUEST_TYPE', type)
    }
    this.apply(this.request.adopt(row))
  }

  /** Builds the secondary indexes. */
  finish(): void {
    this.finishSnapshot()
    for (const space of this.schema.spaces.values()) space.buildSecondaries()
    this.stage = 'done'
  }

  private finishBulk(): void {
    const {bulk} = this
    this.bulk = undefined
    bulk?.finish()
  }

  private apply(request: Request): void {
    const space = this.schema.requireSpace(request.spaceId)
    if (space.def.engine !== 'memtx') throw new UnsupportedFeatureError(`rows of space '${space.def.name}'`)
    if (!space.applyToSchema && !space.hasTriggers) return this.executor.runUnlogged(space, request, UserId.admin)
    this.executor.run(this.admin, space, request)
    this.transactions.commit(this.admin, undefined, undefined)
  }
}
