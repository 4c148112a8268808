import {stringify} from 'yaml'
import {featureOfDefault} from '../../src/cluster-config/defaults.js'
import {leavesOf} from '../../src/cluster-config/option-types.js'
import {OPTIONS} from '../../src/cluster-config/options.js'
import {scopesOf} from '../../src/cluster-config/rules.js'
import {seededRandom} from '../support/workload.js'

const SCOPES = ['global', 'group', 'replicaset', 'instance']
const NEEDS_MORE =
  /^(config\.|sharding|stateboard|isolated|process\.work_dir|wal\.ext|security|failover\.(http|metrics|iproto))|ssl/
/** What a server can really be started with, whatever the value. */
const HARMLESS =
  /^(labels|roles_cfg|app\.cfg|process\.title|log\.(format|syslog)|replication\.(skip_conflict|sync_lag)|snapshot\.by\.interval|wal\.dir_rescan_delay|connpool|fiber\.too_long)/
const CONDITIONS = [
  'tarantool_version >= 3.0.0',
  'tarantool_version<3.0.0',
  '3.8.0 != tarantool_version || (1.2.3 < 1.10.0 && tarantool_version > 2.99.99)',
  'tarantool_version > 9.0.0 && 1.0.0 == 1.0.0 || 2.0.0 <= 1.9.9',
]
const WORDS = [
  'a',
  'b',
  'c.d',
  'on',
  'True',
  'é ю',
  "it's",
  'x: y',
  '{{ instance_name }}',
  '{{group_name}}/{{  replicaset_name }}',
  '<{{ context.one }}|{{ context.two }}>',
  '{{ context.three }}',
  '{{ open',
  '',
]
const WRONG = ['', 'word', -1, 1.5, true, null, [], {}, ['a'], {a: 1}, [null], '5 parsecs', '{{ nothing }}']
const URIS = [
  '127.0.0.1:3301',
  'localhost:{{ context.one }}',
  'unix/:./{{ instance_name }}.sock',
  '3302',
  '[::1]:3303',
  '/tmp/a.sock',
  '0.0.0.0:3304',
  'host:0',
  'u:p@host:1',
  'a:1,b:2',
  'a:1?x=y',
]

/** Files and variables for the instance i1. Unless it `isRunnable`, it uses any option, and now and then a wrong one. */
export function randomConfig(seed: number, {isRunnable = false} = {}) {
  const below = seededRandom(seed)
  const pick = (items) => items[below(items.length)]
  const some = (make, most = 3) => Array.from({length: below(most + 1)}, make)
  const isSloppy = !isRunnable && below(3) === 0
  const slips = () => isSloppy && below(70) === 0
  const leaves = leavesOf(OPTIONS).filter(([path]) =>
    isRunnable ? HARMLESS.test(path.join('.')) : !NEEDS_MORE.test(path.join('.')) && !featureOfDefault(path.join('.')),
  )
  const isRisky = ([path]) =>
    /advertise|failover|election_mode|autoexpel|anon$|strategy|^log\.to|groups/.test(path.join('.'))
  // Few enough that the scopes meet in them.
  const chosen = [
    ...some(() => pick(leaves), 14).filter((leaf) => !isRisky(leaf) || below(2) === 0),
    ...leaves.filter(([path]) => /cfg|labels/.test(path.at(-1))),
  ]

  const mapOf = (make) => Object.fromEntries(some(() => [pick(['a', 'b', 'c.d', 'k-{{ instance_name }}']), make()]))
  const anything = (depth = 0) =>
    pick([
      () => pick(WORDS),
      () => pick([0, -7, 2.5, true, false, null]),
      ...(depth < 3
        ? [
            () => some(() => anything(depth + 1) ?? 0),
            () => mapOf(() => anything(depth + 1)),
            () => mapOf(() => anything(depth + 1)),
          ]
        : []),
    ])()

  function valueOf(type, key: string) {
    if (slips()) return pick(WRONG)
    switch (type.kind) {
      case 'text':
        if (key.endsWith('uuid')) return `0000000${below(9)}-aaaa-4bbb-8ccc-000000000001`
        return ['uri', 'client'].includes(key) ? pick(URIS.slice(0, isSloppy ? undefined : 6)) : pick(WORDS)
      case 'number':
        return below(40) / 4
      case 'integer':
        return 1 + below(9)
      case 'flag':
        return below(2) === 0
      case 'size':
        return pick([2 ** 30, '1.5GiB', '300 mib', '1TiB', '400000000'])
      case 'seconds':
        return isRunnable ? pick([0.25, 7]) : pick([0.25, 7, '150ms', '1.5 h', '2M', '3m', '.5', '1y'])
      case 'oneOf':
        return pick(type.choices)
      case 'either':
        return valueOf(pick(type.variants), key)
      case 'list':
        return [...new Set(some(() => valueOf(type.item, key)))]
      case 'map':
        return mapOf(() => valueOf(type.item, key))
      case 'record': {
        const fields = [...type.fields].filter(
          ([name]) => !name.includes('ssl') && (/^(uri|permissions|name|size)$/.test(name) ? !slips() : below(2) === 0),
        )
        return Object.fromEntries(fields.map(([name, field]) => [name, valueOf(field, name)]))
      }
      default:
        return anything()
    }
  }

  function settings(scope: string) {
    const root = {}
    for (const [path, type] of chosen.filter(() => below(3) === 0)) {
      const scopes = scopesOf(path[0]) ?? scopesOf(path.slice(0, 2).join('.')) ?? SCOPES
      if (!scopes.includes(scope) && !slips()) continue
      const parent = path.slice(0, -1).reduce((map, key) => (map[key] ??= {}), root)
      parent[path.at(-1) + (slips() ? 's' : '')] = below(8) === 0 ? null : valueOf(type, path.at(-1))
    }
    return root
  }

  function cluster(names = ['i1']) {
    const instances = Object.fromEntries(names.map((name) => [name, settings('instance')]))
    const replicaSet = {
      ...settings('replicaset'),
      ...(isSloppy && below(4) === 0 && {leader: pick(['i1', 'i2', 'i9'])}),
      instances,
    }
    return {...settings('global'), groups: {g: {...settings('group'), replicasets: {r: replicaSet}}}}
  }

  function variable([path, type]) {
    const value = valueOf(type, path.at(-1))
    const names = [`TT_${path.join('_')}`, `TT_${path.join('_')}_DEFAULT`]
    if (type.boxName && ['text', 'integer', 'flag'].includes(type.kind) && !isSloppy) names.push(`TT_${type.boxName}`)
    const isSimple = type.item?.kind === 'text' && typeof value === 'object' && below(2) === 0
    const parts = Array.isArray(value) ? value : Object.entries(value ?? {}).map((pair) => pair.join('='))
    const text = isSimple
      ? parts.filter(Boolean).join()
      : typeof value === 'object'
        ? JSON.stringify(value)
        : String(value)
    return [pick(names).toUpperCase(), text]
  }

  const write = (value) =>
    stringify(value, {
      collectionStyle: pick(['block', 'block', 'flow']),
      trueStr: pick(['true', 'yes']),
      falseStr: pick(['false', 'no']),
      nullStr: pick(['null', '~']),
      lineWidth: pick([0, 40]),
      defaultStringType: pick(['PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE']),
      defaultKeyType: 'PLAIN',
    })
  const context = {
    one: pick([3305, 'text', 0.1]),
    two: {from: 'env', env: 'SECOND'},
    three: {from: 'file', file: 'third.txt', rstrip: below(2) === 0},
  }
  const conditional = () => some(() => ({if: pick(CONDITIONS), ...cluster()}), 2)
  const files = {
    'config.yaml': write({
      ...cluster(isRunnable ? ['i1'] : ['i1', 'i2']),
      config: {context},
      conditional: conditional(),
      include: some(() => pick(['more/*.yaml', 'more/b.yaml', 'none.yaml']), 2),
    }),
    'more/a.yaml': write({...cluster(), include: some(() => pick(['b.yaml', '../config.yaml']), 1)}),
    'more/b.yaml': write({...settings('global'), conditional: conditional()}),
    'third.txt': 'third \n',
  }
  return {
    files,
    env: {SECOND: pick(['second', '{{ group_name }}']), ...Object.fromEntries(some(() => variable(pick(chosen)), 4))},
  }
}
