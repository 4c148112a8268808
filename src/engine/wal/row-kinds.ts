import {isSynchro, RowType} from '../../xlog/row/types.js'
import {ChangeType, UnsupportedFeatureError} from '../storage/index.js'

const CHANGE_TYPES = new Set<number>(Object.values(ChangeType))

/** Throws for a row, from a file or from a master, that only real Tarantool can apply. */
export function checkRowType(type: number): void {
  if (CHANGE_TYPES.has(type)) return
  const isSynchronous = isSynchro(type) || type === RowType.raft
  throw new UnsupportedFeatureError(isSynchronous ? 'synchronous replication' : `rows of type ${type}`)
}
