import {leavesIn, isValues, nodeAt, type Value} from '../yaml/node.js'
import {ProblemsError} from '../yaml/problem.js'
import {valueAt, type Effective} from './effective.js'
import {leavesOf} from './option-types.js'
import {OPTIONS} from './options.js'
import {problemAt, type Tree} from './setting-tree.js'

/** What `tarantool_version` is in `conditional` on the bundled engine: the release whose reading of a config it follows. */
export const BUNDLED_CONFIG_VERSION = '3.8.0'

/** The options and sections that take any value. All others must keep their default, or have one of `ALSO_TRUE`. */
const HONOURED = `app config console credentials labels log process roles roles_cfg sharding snapshot sql
  compat.{box_error_serialize_verbose,box_error_unpack_type_and_code}
  database.{hot_standby,instance_uuid,mode,replicaset_uuid} feedback.{enabled,host,interval}
  fiber.{io_collect_interval,too_long_threshold,worker_pool_threads} iproto.{advertise,listen,net_msg_max,readahead}
  memtx.{max_tuple_size,memory,min_tuple_size,slab_alloc_factor}
  replication.{anon,connect_timeout,peers,skip_conflict,sync_lag,sync_timeout,timeout}
  vinyl.{bloom_fpr,cache,dir,max_tuple_size,memory,page_size,range_size,read_threads,run_count_per_level}
  vinyl.{run_size_ratio,timeout,write_threads} wal.{dir,dir_rescan_delay,max_size,mode}`
  .split(/\s+/)
  .flatMap((word) => {
    const [, section, keys] = /^(.*)\{(.*)\}$/.exec(word) ?? []
    return keys === undefined ? [word] : keys.split(',').map((key) => section! + key)
  })

const ALSO_TRUE: Record<string, Value> = {
  'replication.failover': 'manual',
  'replication.bootstrap_strategy': 'legacy',
  'replication.election_mode': 'off',
  'feedback.crashinfo': false,
  'feedback.send_metrics': false,
  'failover.stateboard.enabled': false,
}

const DEFAULTS = new Map(leavesOf(OPTIONS).map(([path, type]) => [path.join('.'), type.default]))

/** Whether the bundled engine acts on whatever value the option has. */
export const isHonoured = (path: string) => HONOURED.some((known) => path === known || path.startsWith(`${known}.`))

function isEmpty(value: Value | undefined): boolean {
  if (Array.isArray(value)) return value.length === 0
  return value === null || (isValues(value) && Object.keys(value).length === 0)
}

function isAccepted(path: string, value: Value | undefined): boolean {
  if (isHonoured(path) || isEmpty(value)) return true
  if (path.startsWith('compat.') && value === 'old') return true
  // A key of a map may hold a dot, and then `value` is not found.
  return value !== undefined && (value === DEFAULTS.get(path) || value === ALSO_TRUE[path])
}

/** Within the honoured sections: encryption, and the kinds of privilege that 2.6's schema lacks. */
function* refusedWithin({value}: Tree, path: string): Generator<[string, Tree]> {
  if (Array.isArray(value)) for (const [at, item] of value.entries()) yield* refusedWithin(item, `${path}[${at + 1}]`)
  if (!(value instanceof Map)) return
  for (const [key, child] of value) {
    const inner = `${path}.${String(key)}`
    const isGiven = Array.isArray(child.value)
      ? child.value.length > 0
      : ![null, false, 'plain'].includes(child.value as never)
    if (isGiven && /(\.params\.\w+|\.privileges\[\d+\]\.(lua_call|lua_eval|sql))$/.test(inner)) yield [inner, child]
    else yield* refusedWithin(child, inner)
  }
}

/** Throws an error that names each set option that the bundled engine cannot honour, by its path and its place. */
export function refuseUnsupported({tree, values}: Effective): void {
  const outside = leavesIn(tree)
    .map(([steps, node]): [string, Tree] => [steps.join('.'), node])
    .filter(([path, {place}]) => place.kind !== 'default' && !isAccepted(path, valueAt(values, path)))
  const within = ['iproto', 'credentials'].flatMap((name) => {
    const section = nodeAt(tree, name)
    return section ? [...refusedWithin(section, name)] : []
  })
  const problems = [...outside, ...within].map(([path, node]) => {
    const isChoice = path in ALSO_TRUE && typeof node.value === 'string'
    const message = `the bundled engine does not support ${path}${isChoice ? `: ${node.value as string}` : ''}`
    return problemAt(node.keyPlace ?? node.place, message, 'remove it, or run on Tarantool 3')
  })
  if (problems.length > 0) throw new ProblemsError(problems)
}
