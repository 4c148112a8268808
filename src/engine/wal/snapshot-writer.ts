import {setTimeout} from 'node:timers/promises'
import {Key} from '../../iproto/constants.js'
import {endMarker} from '../../xlog/block/framing.js'
import {BlockWriter} from '../../xlog/block/writer.js'
import type {Draft} from '../../xlog/file/draft.js'
import {writeRowHeader} from '../../xlog/row/row.js'
import {LOCAL_GROUP, RowType} from '../../xlog/row/types.js'
import {log} from '../log/logger.js'
import type {ReadView, TupleStore} from '../storage/index.js'
import {Pacer} from './pacer.js'

/** Requests wait while one block is made, so blocks are a quarter of the size of Tarantool's. */
const BLOCK_BYTES = 32 * 1024
/** Syncing on the way keeps the kernel from stalling the log's writes behind one huge flush. */
const SYNC_EVERY_BYTES = 16 * 2 ** 20
/** With less data than this, loading zstd takes longer than all the rest. */
const COMPRESS_FROM_BYTES = 256 * 1024
const PROGRESS_EVERY_ROWS = 100_000

/** Each block is valid until the next is asked for. */
function* encodeBlocks(view: ReadView, store: TupleStore): Generator<Buffer> {
  const blocks = new BlockWriter({compress: store.quota.tupleBytes >= COMPRESS_FROM_BYTES})
  const header = {type: RowType.insert, replicaId: 0, groupId: 0, lsn: 0, timestamp: Date.now() / 1000}
  for (const {spaceId, isLocal, tuples} of view.spaces) {
    header.groupId = isLocal ? LOCAL_GROUP : 0
    for (let next = 0; next < tuples.length; next++) {
      const out = blocks.rows()
      writeRowHeader(out, header)
      out.mapLength(2).byte(Key.spaceId).integer(spaceId).byte(Key.tuple)
      store.writeTo(out, tuples[next]!)
      if (++header.lsn % PROGRESS_EVERY_ROWS === 0) log.info(`${(header.lsn / 1e6).toFixed(1)}M rows written`)
      if (blocks.openBytes >= BLOCK_BYTES) yield blocks.take()
    }
  }
  yield blocks.take()
  yield endMarker()
}

/**
 * Writes a view of the database, a block at a time between other work. On return the draft is whole and synced.
 * `bytesPerSecond` may change meanwhile.
 */
export async function writeSnapshot(
  draft: Draft,
  view: ReadView,
  store: TupleStore,
  limit: {readonly bytesPerSecond: number},
): Promise<void> {
  const pacer = new Pacer()
  let syncedBytes = 0
  let dueMs = performance.now()
  let resumedMs = dueMs
  for (const block of encodeBlocks(view, store)) {
    draft.append(block)
    await pacer.giveWay(performance.now() - resumedMs)
    if (draft.sizeBytes - syncedBytes >= SYNC_EVERY_BYTES) {
      await draft.file.sync()
      syncedBytes = draft.sizeBytes
    }
    dueMs += (block.length / limit.bytesPerSecond) * 1000
    const aheadMs = dueMs - performance.now()
    if (aheadMs >= 1) await setTimeout(aheadMs)
    resumedMs = performance.now()
  }
  await draft.file.sync()
}
