/** The options of Tarantool 2.6's `box.cfg`, apart from the four of the log. Its wording is kept, slips included. */
import {MAX_REPLICA_ID} from '../../xlog/vclock.js'

const MIB = 2 ** 20
const MAX_MEMORY_BYTES = 4398046510080

interface Traits<T> {
  /** It may change at run time. */
  dynamic?: boolean
  /** Returns what is wrong with a value of the right type, if anything. */
  check?: (value: T) => string | false
}

export interface Option<T> {
  types: readonly ('number' | 'string' | 'boolean' | 'table')[]
  fallback: T
  dynamic?: boolean
  check?(value: NonNullable<T>): string | false
}

const dynamic = true
const number = <D extends number | undefined>(fallback: D, traits?: Traits<number>): Option<number | D> => ({
  types: ['number'],
  fallback,
  ...traits,
})
const text = <D extends string | undefined>(fallback: D, traits?: Traits<string>): Option<string | D> => ({
  types: ['string'],
  fallback,
  ...traits,
})
const flag = (fallback: boolean, traits?: Traits<boolean>): Option<boolean> => ({
  types: ['boolean'],
  fallback,
  ...traits,
})
const uris: Option<unknown> = {types: ['string', 'number', 'table'], fallback: undefined, dynamic}

const above = (bound: number, reason: string) => (value: number) => !(value > bound) && reason
const atLeast = (bound: number, reason: string) => (value: number) => !(value >= bound) && reason
const within = (low: number, high: number) => (value: number) =>
  !(value >= low && value <= high) && 'specified value is out of bounds'
const memorySize = (value: number) =>
  !(value >= 0 && value <= MAX_MEMORY_BYTES) && `must be >= 0 and <= ${MAX_MEMORY_BYTES}, but it is ${value}`

function uuid(value: string): string | false {
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value)) return value
  return /^[0-]+$/.test(value) && 'nil UUID is reserved'
}

export const OPTIONS = {
  listen: uris,
  net_msg_max: number(768, {dynamic, check: atLeast(2, 'minimal value is 2')}),
  read_only: flag(false, {dynamic}),
  instance_uuid: text(undefined, {check: uuid}),
  replicaset_uuid: text(undefined, {check: uuid}),

  background: flag(false),
  custom_proc_title: text(undefined, {dynamic}),
  pid_file: text(undefined),
  username: text(undefined),
  work_dir: text(undefined),

  memtx_dir: text('.'),
  memtx_memory: number(256 * MIB, {dynamic, check: memorySize}),
  memtx_max_tuple_size: number(MIB, {dynamic}),
  checkpoint_count: number(2, {dynamic, check: atLeast(1, 'the value must not be less than one')}),
  checkpoint_interval: number(3600, {dynamic}),
  checkpoint_wal_threshold: number(1e18, {dynamic}),
  snap_io_rate_limit: number(undefined, {dynamic}),
  force_recovery: flag(false, {dynamic}),
  too_long_threshold: number(0.5, {dynamic}),
  wal_dir: text('.'),
  wal_mode: text('write', {check: (value) => !['none', 'write', 'fsync'].includes(value) && value}),
  wal_max_size: number(256 * MIB, {check: above(1, 'the value must be greater than one')}),

  hot_standby: flag(false),
  replication: uris,
  replication_anon: flag(false, {dynamic}),
  replication_skip_conflict: flag(false, {dynamic}),
  replication_timeout: number(1, {dynamic, check: above(0, 'the value must be greather than 0')}),
  replication_connect_timeout: number(30, {dynamic, check: above(0, 'the value must be greather than 0')}),
  replication_connect_quorum: number(undefined, {
    dynamic,
    check: atLeast(0, 'the value must be greater or equal to 0'),
  }),
  replication_sync_lag: number(10, {dynamic, check: above(0, 'the value must be greater than 0')}),
  replication_sync_timeout: number(300, {dynamic, check: above(0, 'the value must be greater than 0')}),

  // The rest are checked and have no effect.
  coredump: flag(false),
  strip_core: flag(true),
  feedback_enabled: flag(true, {dynamic}),
  feedback_host: text('https://feedback.tarantool.io', {dynamic}),
  feedback_interval: number(3600, {dynamic}),
  io_collect_interval: number(undefined, {dynamic}),
  memtx_min_tuple_size: number(16, {check: within(8, 1048280)}),
  readahead: number(16320, {dynamic, check: within(128, 2 ** 31 - 1)}),
  replication_synchro_quorum: number(1, {
    dynamic,
    check: (value) =>
      !(value >= 1 && value <= MAX_REPLICA_ID) &&
      'the value must be greater than zero and less than maximal number of replicas',
  }),
  replication_synchro_timeout: number(5, {dynamic, check: above(0, 'the value must be greater than zero')}),
  slab_alloc_factor: number(1.05),
  sql_cache_size: number(5 * MIB, {dynamic, check: atLeast(0, 'must be non-negative')}),
  wal_dir_rescan_delay: number(2, {dynamic}),
  worker_pool_threads: number(4, {dynamic}),
  vinyl_dir: text('.'),
  vinyl_memory: number(128 * MIB, {dynamic, check: memorySize}),
  vinyl_cache: number(128 * MIB, {dynamic}),
  vinyl_max_tuple_size: number(MIB, {dynamic}),
  vinyl_timeout: number(60, {dynamic}),
  vinyl_read_threads: number(1, {check: atLeast(1, 'must be greater than or equal to 1')}),
  vinyl_write_threads: number(4, {check: atLeast(2, 'must be greater than or equal to 2')}),
  vinyl_range_size: number(undefined),
  vinyl_page_size: number(8192, {check: above(0, 'must be greater than 0 and less than or equal to vinyl_range_size')}),
  vinyl_run_count_per_level: number(2, {check: above(0, 'must be greater than 0')}),
  vinyl_run_size_ratio: number(3.5, {check: above(1, 'must be greater than 1')}),
  vinyl_bloom_fpr: number(0.05, {
    check: (value) => !(value > 0 && value <= 1) && 'must be greater than 0 and less than or equal to 1',
  }),
}

export type OptionName = keyof typeof OPTIONS
export type Config = {readonly [Name in OptionName]: (typeof OPTIONS)[Name]['fallback']}

const negate = (value: unknown) => (typeof value === 'boolean' ? !value : value)

/** The names of Tarantool 1.6, each with its successor and the change of unit or sense. */
export const OLD_NAMES: Record<string, {name: string; convert?: (value: unknown) => unknown}> = {
  logger: {name: 'log'},
  logger_nonblock: {name: 'log_nonblock'},
  snap_dir: {name: 'memtx_dir'},
  snapshot_count: {name: 'checkpoint_count'},
  snapshot_period: {name: 'checkpoint_interval'},
  slab_alloc_arena: {
    name: 'memtx_memory',
    convert: (gib) => (typeof gib === 'number' ? Math.floor(gib * 2 ** 30) : gib),
  },
  slab_alloc_minimal: {name: 'memtx_min_tuple_size'},
  slab_alloc_maximal: {name: 'memtx_max_tuple_size'},
  panic_on_snap_error: {name: 'force_recovery', convert: negate},
  panic_on_wal_error: {name: 'force_recovery', convert: negate},
  replication_source: {name: 'replication'},
  rows_per_wal: {name: 'wal_max_size', convert: () => undefined},
}
