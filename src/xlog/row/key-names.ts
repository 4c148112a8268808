import {isDataChange, isSynchro, RowType} from './types.js'

/** The names that Tarantool's `xlog` module gives to keys, by key. */
export type KeyNames = Readonly<Record<number, string | undefined>>

export const OTHER_HEADER_KEYS: KeyNames = {0x05: 'schema_version', 0x0a: 'stream_id', 0x0b: 'thread_id'}

const CHANGE: KeyNames = {
  0x10: 'space_id',
  0x11: 'index_id',
  0x12: 'limit',
  0x13: 'offset',
  0x14: 'iterator',
  0x15: 'index_base',
  0x20: 'key',
  0x21: 'tuple',
  0x28: 'operations',
  0x2a: 'tuple_meta',
  0x2c: 'old_tuple',
  0x2d: 'new_tuple',
  0x36: 'arrow',
  0x37: 'begin_key',
  0x38: 'end_key',
  0x5e: 'space_name',
  0x5f: 'index_name',
}

const SYNCHRO: KeyNames = {0x02: 'replica_id', 0x03: 'lsn', 0x26: 'vclock', 0x53: 'term'}

const OTHER_BODIES: Record<number, KeyNames | undefined> = {
  [RowType.raft]: ['term', 'vote', 'state', 'vclock', 'leader_id', 'is_leader_seen'],
  [RowType.runInfo]: {
    1: 'min_key',
    2: 'max_key',
    3: 'min_lsn',
    4: 'max_lsn',
    5: 'page_count',
    6: 'bloom_filter_legacy',
    7: 'bloom_filter',
    8: 'stmt_stat',
    9: 'bloom_filter_v3',
  },
  [RowType.pageInfo]: {1: 'offset', 2: 'size', 3: 'unpacked_size', 4: 'row_count', 5: 'min_key', 6: 'row_index_offset'},
  [RowType.rowIndex]: {1: 'row_index'},
}

/** Undefined for a row type that is not known. */
export function bodyKeyNames(type: number): KeyNames | undefined {
  if (isDataChange(type)) return CHANGE
  return isSynchro(type) ? SYNCHRO : OTHER_BODIES[type]
}
