import {BlockWriter, FULL_BLOCK_BYTES} from '../../xlog/block/writer.js'
import {writeRowHeader, type RowHeader} from '../../xlog/row/row.js'
import {LOCAL_GROUP} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {JournalRow} from '../storage/index.js'

/** The buffer of a huge transaction is not kept for the next batch. */
const MAX_KEPT_BYTES = 16 * 2 ** 20
const newBlocks = () => new BlockWriter({compress: false})

let clockOffsetMs = 0

/** Finer than `Date.now`, and unlike `performance.now` it follows changes of the system's time. */
function wallClockSeconds(): number {
  const [coarseMs, elapsedMs] = [Date.now(), performance.now()]
  if (Math.abs(clockOffsetMs + elapsedMs - coarseMs - 0.5) > 0.6) clockOffsetMs = coarseMs - elapsedMs
  return (clockOffsetMs + elapsedMs) / 1000
}

/** Gives rows their LSNs and encodes them, for one write to the log. */
export class RowBatch {
  private blocks = newBlocks()
  private nowSeconds = 0
  private readonly header: Required<RowHeader> = {
    type: 0,
    sync: 0,
    replicaId: 0,
    groupId: 0,
    lsn: 0,
    timestamp: 0,
    tsn: 0,
    isCommit: true,
  }

  /** @param vclock The position after the last row that was added. */
  constructor(
    readonly vclock: Vclock,
    private readonly instance: {readonly instanceId: number},
  ) {}

  /** Takes LSNs for a transaction that is not logged. */
  count(rows: readonly JournalRow[]): void {
    for (const row of rows) this.vclock.set(this.replicaOf(row), this.nextLsn(row))
  }

  /** A transaction stays in one block, so that its checksum makes it whole or absent. */
  add(rows: readonly JournalRow[]): void {
    const {blocks} = this
    if (blocks.pendingBytes === 0) this.nowSeconds = wallClockSeconds()
    if (rows.length > 1 && rows.some((row) => row.origin)) {
      // What triggers add to a replicated transaction is local, and must not carry the flag that ends it.
      this.encode(rows.filter((row) => row.origin))
      this.encode(rows.filter((row) => !row.origin))
    } else this.encode(rows)
    if (blocks.openBytes >= FULL_BLOCK_BYTES) blocks.endBlock()
  }

  /** The blocks of all rows since the last call, valid until the next `add`. */
  take(): Buffer {
    const bytes = this.blocks.take()
    if (bytes.length > MAX_KEPT_BYTES) this.blocks = newBlocks()
    return bytes
  }

  private encode(rows: readonly JournalRow[]): void {
    const {header} = this
    const out = this.blocks.rows()
    header.tsn = rows.length <= 1 ? 0 : this.nextLsn(rows.find((row) => !row.isLocal) ?? rows[0]!)
    let left = rows.length
    for (const row of rows) {
      header.type = row.rowType
      header.replicaId = this.replicaOf(row)
      header.groupId = row.isLocal ? LOCAL_GROUP : 0
      header.lsn = this.nextLsn(row)
      header.timestamp = row.origin?.timestamp ?? this.nowSeconds
      header.isCommit = --left === 0
      this.vclock.set(header.replicaId, header.lsn)
      writeRowHeader(out, header)
      row.writeBody(out)
    }
  }

  private replicaOf(row: JournalRow): number {
    return row.isLocal ? 0 : (row.origin?.replicaId ?? this.instance.instanceId)
  }

  private nextLsn(row: JournalRow): number {
    return row.origin && !row.isLocal ? row.origin.lsn : this.vclock.get(this.replicaOf(row)) + 1
  }
}
