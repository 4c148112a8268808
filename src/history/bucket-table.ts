import type {Row} from '../xlog/row/row.js'
import {isSynchro, RowType} from '../xlog/row/types.js'
import {SystemSpace} from '../xlog/system-spaces.js'
import type {Vclock} from '../xlog/vclock.js'
import type {History} from './plan.js'
import {decodeFields, textOf} from './schema/plain-value.js'
import {updatedFields} from './schema/updated-fields.js'
import {findRolledBack, TransactionReader} from './transaction-reader.js'

const BUCKET_FIELDS = ['id', 'status', 'destination', 'opts']
/** The keys of `_schema` under which servers before and from 3.0 keep the UUID of the replica set. */
const SET_UUID_KEYS: unknown[] = ['cluster', 'replicaset_uuid']

/** What a history says of its place in a cluster. */
export class BucketTable {
  replicaSetUuid: string | undefined
  private spaceId: number | undefined
  private readonly tuples = new Map<number, unknown[]>()

  /** The status of each bucket in vshard's `_bucket`, by id; undefined if there is no such space. */
  get buckets(): Map<number, string> | undefined {
    if (this.spaceId === undefined) return undefined
    return new Map([...this.tuples].map(([id, fields]) => [id, String(fields[1])]))
  }

  apply(row: Row): void {
    if (isSynchro(row.type)) return
    if (row.spaceId === this.spaceId) {
      this.change(row)
    } else if (row.spaceId === SystemSpace.schema) {
      const [key, value] = decodeFields(row.tuple)
      if (SET_UUID_KEYS.includes(key)) this.replicaSetUuid = textOf(value)
    } else if (row.spaceId === SystemSpace.space) {
      const [id, , name] = decodeFields(row.key ?? row.tuple)
      if (name === '_bucket') this.spaceId = Number(id)
      if (row.type !== RowType.delete || id !== this.spaceId) return
      this.spaceId = undefined
      this.tuples.clear()
    } else if (row.spaceId === SystemSpace.truncate && row.type !== RowType.delete) {
      if (decodeFields(row.key ?? row.tuple)[0] === this.spaceId) this.tuples.clear()
    }
  }

  private change(row: Row): void {
    const id = Number(decodeFields(row.key ?? row.tuple)[0])
    const before = this.tuples.get(id)
    const after =
      before && row.operations
        ? updatedFields(before, decodeFields(row.operations), {names: BUCKET_FIELDS, indexBase: row.indexBase})
        : row.tuple && decodeFields(row.tuple)
    if (after) this.tuples.set(id, after)
    else this.tuples.delete(id)
  }
}

/** Reads a history up to `end`, past which a running server may have added to it. */
export function readBucketTable(history: History, end: Vclock): BucketTable {
  const table = new BucketTable()
  const isRolledBack = findRolledBack(history.xlogs)
  const reader = new TransactionReader(history)
  try {
    for (let rows = reader.next(); rows; rows = reader.next()) {
      if (!reader.inSnapshot && reader.position > end.signature) break
      for (const row of rows) if (reader.inSnapshot || !isRolledBack?.(row)) table.apply(row)
    }
  } finally {
    reader.close()
  }
  return table
}
