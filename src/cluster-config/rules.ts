// What an option must satisfy beyond its type. Like Tarantool, these see each scope alone, before templates.
import {isValues, type Value, type Values} from '../yaml/node.js'
import type {Scope} from './setting-tree.js'

/** Returns the rest of a sentence that starts with the option's path. */
type Rule = (value: Value) => string | false | undefined

const isSet = (value: Value | undefined) => value !== undefined && value !== null
const onText =
  (rule: (text: string) => ReturnType<Rule>): Rule =>
  (value) =>
    typeof value === 'string' && rule(value)
const onMap =
  (rule: (map: Values) => ReturnType<Rule>): Rule =>
  (value) =>
    isValues(value) && rule(value)
const onList =
  (rule: (items: Value[]) => ReturnType<Rule>): Rule =>
  (value) =>
    Array.isArray(value) && rule(value)
const needs = (map: Values, key: string) => !isSet(map[key]) && `needs ${key}`
const repeats = (items: unknown[]) => new Set(items).size < items.length

const listenUri = (text: string) => {
  const uri = text.replace(/\{\{[^{}]*\}\}/g, 'x')
  if (uri.includes('?')) return 'takes its parameters under params, not in the URI'
  if (/^(unix\/:)?\.?\/./.test(uri)) return undefined
  if (uri.includes(',')) return 'takes one address, not a list'
  if (uri.includes('@')) return 'cannot hold a login'
  return (
    !/^(\w+:\/\/)?(\[[\da-f:.%\w]+\]|[^\s:/[\]]+)(:\w+)?(\/\S*)?$/i.test(uri) && 'must be host:port or unix/:./path'
  )
}
const connectUri = (uri: string) =>
  listenUri(uri) || (/^(0\.0\.0\.0|\[::\])(:|$)|(^|:)0$/.test(uri) && `is ${uri}, which no client can connect to`)

const uuid = onText((text) => {
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return 'must be a UUID'
  return /^[0-]+$/.test(text) && 'cannot be the nil UUID'
})
const advertised = onMap((map) => {
  if (Object.keys(map).length === 0) return 'needs uri or login'
  return (isSet(map.password) && needs(map, 'login')) || (isSet(map.params) && needs(map, 'uri'))
})
const privilege = onMap((map) => needs(map, 'permissions'))
const unique = onList((items) => repeats(items) && 'names an item twice')

/** By path, where `*` stands for any key of a map or item of a list. */
export const RULES = new Map<string, Rule>(
  Object.entries({
    app: onMap((app) => isSet(app.file) && isSet(app.module) && 'takes file or module, not both'),
    'config.context.*': onMap((map) => needs(map, typeof map.from === 'string' ? map.from : 'from')),
    'credentials.roles.*.privileges.*': privilege,
    'credentials.users.*.privileges.*': privilege,
    'database.instance_uuid': uuid,
    'database.replicaset_uuid': uuid,
    'failover.log': onMap((log) => log.to === 'file' && needs(log, 'file')),
    'iproto.advertise.client': onText(connectUri),
    'iproto.advertise.peer': advertised,
    'iproto.advertise.peer.uri': onText(connectUri),
    'iproto.advertise.sharding': advertised,
    'iproto.advertise.sharding.uri': onText(connectUri),
    'iproto.listen.*': onMap((map) => needs(map, 'uri')),
    'iproto.listen.*.uri': onText(listenUri),
    log: onMap((log) => log.to === 'pipe' && needs(log, 'pipe')),
    'lua.memory': (bytes: Value) => Number(bytes) < 256 * 2 ** 20 && 'must be at least 256 MiB',
    'metrics.exclude': unique,
    'metrics.include': unique,
    // Tarantool takes a null here for true.
    'replication.autoexpel': onMap(
      (map) => (map.enabled === true || map.enabled === null) && (needs(map, 'by') || needs(map, 'prefix')),
    ),
    'session.users.*.idle_timeout': (value: Value) => Number(value) < 0 && 'cannot be negative',
    'sharding.roles': onList(
      (roles) => roles.includes('rebalancer') && !roles.includes('storage') && 'needs storage beside rebalancer',
    ),
    'threads.groups': onList(
      (groups) => repeats(groups.filter(isValues).map(({name}) => name)) && 'names a group twice',
    ),
    'threads.groups.*': onMap((group) =>
      group.name === 'tx' ? 'cannot be called tx' : !(Number(group.size) > 0) && 'needs a size above 0',
    ),
  }),
)

const ABOVE_INSTANCE = /^(replication\.(autoexpel|bootstrap_strategy|failover)|sharding\.(lock|roles|weight))$/

/** The scopes in which an option may be set, if not all. */
export function scopesOf(path: string): Scope[] | undefined {
  if (path === 'isolated') return ['instance']
  if (ABOVE_INSTANCE.test(path)) return ['global', 'group', 'replicaset']
  return /^(failover|sharding\.(?!zone$)\w+)$/.test(path) ? ['global'] : undefined
}
