import type {Checkpoint} from '../../history/checkpoint.js'
import {loadSnapshotSchema} from '../../history/schema/loader.js'
import {Schema} from '../../history/schema/schema.js'
import {isTruncation, keyedFields} from '../../history/schema/system-rows.js'
import {TransactionReader} from '../../history/transaction-reader.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'

/** A reader of the logs after a snapshot, and the schema at that snapshot. */
export function beginWalk({history}: Checkpoint): {reader: TransactionReader; schema: Schema} {
  const schema = new Schema()
  loadSnapshotSchema(schema, history.snapshot)
  return {reader: new TransactionReader(history, {skipSnapshot: true}), schema}
}

/** The space whose tuples all go with this row: by a truncate, or with its primary index. */
export function spaceEmptiedBy(row: Row): number | undefined {
  if (isTruncation(row)) return Number(keyedFields(row)[0])
  if (row.spaceId !== SystemSpace.index || row.type !== RowType.delete) return undefined
  const [spaceId, indexId] = keyedFields(row)
  return indexId === 0 ? Number(spaceId) : undefined
}

export const dropsSpace = (row: Row) => row.spaceId === SystemSpace.space && row.type === RowType.delete
