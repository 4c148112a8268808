import {CtlError} from '../errors/ctl-error.js'
import {changeOf, type Change} from '../iproto/change-batch.js'
import {encodeValue} from '../msgpack/values.js'
import type {Row} from '../xlog/row/row.js'
import {isSynchro, ROW_TYPE_NAMES, RowType} from '../xlog/row/types.js'
import {SystemSpace} from '../xlog/system-spaces.js'

/** The server's C API trusts its arguments, so a row that lacks a part must never reach it. */
function isComplete(row: Row): boolean {
  if (row.spaceId < 0 || row.spaceId > 0xffffffff || row.indexId > 0xff || row.indexBase > 0xff) return false
  switch (row.type) {
    case RowType.insert:
    case RowType.replace:
      return row.tupleEnd !== 0
    case RowType.update:
      return row.keyEnd !== 0 && row.tupleEnd !== 0
    case RowType.delete:
      return row.keyEnd !== 0
    case RowType.upsert:
      return row.tupleEnd !== 0 && row.operationsEnd !== 0
    default:
      return false
  }
}

/** Whether a row changes data. Throws if it may, and cannot be replayed. */
export function isPlayable(row: Row): boolean {
  if (isComplete(row)) return true
  const {type, lsn} = row
  if (type === RowType.nop || type === RowType.raft || isSynchro(type)) return false
  const name = ROW_TYPE_NAMES.get(type) ?? `type ${type}`
  throw new CtlError(`the row of LSN ${lsn} (${name}) is not a change that ctl can apply`, [
    `look at it with \`ctl cat --show-system --from ${lsn} --to ${lsn}\`, and play around it with --to and --from`,
  ])
}

/** The change that a row makes, aimed at `spaceId`. It shares the row's bytes. */
export function changeFromRow(row: Row, spaceId: number): Change {
  const {type, indexId, indexBase, bytes} = row
  const hasKey = type === RowType.update || type === RowType.delete
  const isUpdate = type === RowType.update
  return {
    type,
    spaceId,
    indexId,
    indexBase,
    bytes,
    firstStart: hasKey ? row.keyStart : row.tupleStart,
    firstEnd: hasKey ? row.keyEnd : row.tupleEnd,
    secondStart: isUpdate ? row.tupleStart : row.operationsStart,
    secondEnd: isUpdate ? row.tupleEnd : row.operationsEnd,
  }
}

/** What `space:truncate()` does: it raises the space's counter in `_truncate`. */
export function truncation(spaceId: number): Change {
  return changeOf(RowType.upsert, SystemSpace.truncate, encodeValue([spaceId, 1]), encodeValue([['+', 1, 1]]))
}
