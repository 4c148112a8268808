import {nearestName} from '../errors/nearest-name.js'
import {hidePassword} from '../iproto/uri.js'
import {plainValue, type Key, type Node} from '../yaml/node.js'
import {KEYWORDS, parseNumber} from '../yaml/plain-scalars.js'
import type {Problem} from '../yaml/problem.js'
import {ANYTHING, leavesOf, type OptionType} from './option-types.js'
import {OPTIONS} from './options.js'
import {RULES, scopesOf} from './rules.js'
import {problemAt, type Origin, type Tree} from './setting-tree.js'
import {parseSeconds, parseSize} from './units.js'

const EXPECTED = {
  text: 'a string',
  number: 'a number',
  integer: 'a whole number',
  flag: 'true or false',
  size: 'a size such as 1048576 or 1MiB',
  seconds: 'a time such as 30 or 5m',
  anything: 'anything',
  list: 'a list',
  map: 'a map',
  record: 'a map',
}

export function expectation(type: OptionType): string {
  if (type.kind === 'oneOf') return `one of ${type.choices.join(', ')}`
  return type.kind === 'either' ? type.variants.map(expectation).join(' or ') : EXPECTED[type.kind]
}

export function describeValue(value: Node<unknown>['value']): string {
  if (value instanceof Map) return 'a map'
  if (Array.isArray(value)) return 'a list'
  if (value === '') return 'empty'
  return typeof value === 'string' ? JSON.stringify(hidePassword(value).slice(0, 60)) : String(value)
}

/** The value as the type holds it, or undefined if it is of another. Lua cannot tell `{}` from `[]`. */
export function convert<P>(type: OptionType, value: Node<P>['value']): Node<P>['value'] | undefined {
  const when = (fits: boolean) => (fits ? value : undefined)
  switch (type.kind) {
    case 'anything':
      return value
    case 'text':
      return when(typeof value === 'string')
    case 'number':
      return when(typeof value === 'number')
    case 'integer':
      return when(Number.isInteger(value))
    case 'flag':
      return when(typeof value === 'boolean')
    case 'size':
      return parseSize(value)
    case 'seconds':
      return parseSeconds(value)
    case 'oneOf':
      return when(type.choices.some((choice) => choice === value))
    case 'either':
      return when(type.variants.some((variant) => convert(variant, value) !== undefined))
    case 'list':
      return value instanceof Map && value.size === 0 ? [] : when(Array.isArray(value))
    default:
      return Array.isArray(value) && value.length === 0 ? new Map() : when(value instanceof Map)
  }
}

function adviseOnValue(type: OptionType, value: Node<unknown>['value']): string {
  if (value === '') return `give it a value${convert(type, []) ? ', such as {}' : ''}, or remove the key`
  if (typeof value === 'bigint' && type.kind !== 'text') return 'write a number of 15 digits or more as 1e15 is written'
  if (type.kind === 'text' && typeof value !== 'object') return 'put the value in quotes'
  const unquoted = typeof value === 'string' ? (KEYWORDS.get(value) ?? parseNumber(value)) : undefined
  if (unquoted !== undefined && convert(type, unquoted) !== undefined) return 'write it without quotes'
  if (type.kind === 'list') return 'start each item with "- ", or write [a, b]'
  if (type.kind !== 'oneOf' || typeof value !== 'string') return `write ${expectation(type)}`
  const nearest = nearestName(value, type.choices.map(String))
  return nearest === undefined ? `write ${expectation(type)}` : `did you mean ${nearest}?`
}

/** Where the keys that shape a cluster belong. */
const HOMES = new Map([
  ['groups', 'at the top level'],
  ['conditional', 'at the top level'],
  ['include', 'at the top level'],
  ['replicasets', 'in a group'],
  ['instances', 'in a replica set'],
  ['leader', 'in a replica set'],
  ['bootstrap_leader', 'in a replica set'],
])

function adviseOnKey(key: string, known: string[]): string {
  if (key === '<<') return 'Tarantool has no merge keys: set shared options in a wider scope'
  if (HOMES.has(key) && !known.includes(key)) return `${key} belongs ${HOMES.get(key)!}: check the indentation`
  const leaves = leavesOf(OPTIONS)
  const renamed = leaves.find(([path, {boxName}]) => boxName === key || path.join('.') === key)
  if (renamed) return `did you mean ${renamed[0].join(': ')}: ..., as nested keys?`
  const nearest = nearestName(key, known)
  if (nearest !== undefined && !OPTIONS.fields.has(key)) return `did you mean ${nearest}?`
  const home = leaves.find(([path]) => path[0] === key)?.[0] ?? leaves.find(([path]) => path.includes(key))?.[0]
  if (!home) return `the keys here are ${known.join(', ')}`
  return `${key} belongs ${home[0] === key ? 'directly in a scope' : `under ${home.slice(0, home.indexOf(key)).join('.')}`}: check the indentation`
}

export interface Walk<P> {
  originOf: (place: P) => Origin
  /** `path` is the option's. */
  report: (problem: Problem, path: string) => void
  /** Keys that the caller has taken out of the top level, for suggestions. */
  otherKeys?: string[]
}

/** Checks a value and all below it. It comes back with origins, and sizes and times as numbers; what is wrong stays. */
export function validate<P>(node: Node<P>, type: OptionType, walk: Walk<P>, path = '', pattern = path): Tree {
  const place = walk.originOf(node.place)
  const keyPlace = node.keyPlace && walk.originOf(node.keyPlace)
  const fail = (origin: Origin, message: string, advice: string) =>
    walk.report(problemAt(origin, message, advice), path)
  const below = (key: Key) => (path === '' ? String(key) : `${path}.${key}`)

  const scopes = scopesOf(pattern)
  if (scopes && place.kind === 'file' && !scopes.includes(place.scope)) {
    fail(
      keyPlace ?? place,
      `${path} cannot be set in the ${place.scope} scope`,
      `move it to the ${scopes.join(' or ')} scope`,
    )
  }
  const value = convert(type, node.value)
  if (value === undefined) {
    const found = type.isSecret && node.value !== '' ? '' : `, but is ${describeValue(node.value)}`
    fail(place, `${path} must be ${expectation(type)}${found}`, adviseOnValue(type, node.value))
    return validate(node, ANYTHING, walk, path, '?')
  }
  const chosen = type.kind === 'either' ? type.variants.find((each) => convert(each, value) !== undefined)! : type
  const item = 'item' in chosen ? chosen.item : ANYTHING

  function entry(key: Key, child: Node<P>): Tree {
    const at = walk.originOf(child.keyPlace ?? child.place)
    if (chosen.kind !== 'record') {
      if (chosen.kind === 'map' && typeof key !== 'string') {
        fail(at, `the key ${key} of ${path} must be a string`, 'put it in quotes')
      }
      return validate(child, item, walk, below(key), `${pattern}.*`)
    }
    const field = chosen.fields.get(String(key))
    if (!field) {
      const known = [...chosen.fields.keys(), ...(path === '' ? (walk.otherKeys ?? []) : [])]
      walk.report(problemAt(at, `unknown key ${below(key)}`, adviseOnKey(String(key), known)), below(key))
    }
    if (!field || child.value === null) return validate(child, ANYTHING, walk, below(key), '?')
    return validate(child, field, walk, below(key), pattern === '' ? String(key) : `${pattern}.${key}`)
  }

  const tree: Tree = {value: null, place, keyPlace}
  if (value instanceof Map) tree.value = new Map([...value].map(([key, child]) => [key, entry(key, child)]))
  else if (!Array.isArray(value)) tree.value = value
  else {
    tree.value = value.map((child, at) => validate(child, item, walk, `${path}[${at + 1}]`, `${pattern}.*`))
    const isRepeated =
      chosen.kind === 'list' && chosen.isSet && new Set(value.map((each) => each.value)).size < value.length
    if (isRepeated) fail(place, `${path} names an item twice`, 'remove one')
  }
  const complaint = RULES.get(pattern)?.(plainValue(tree))
  if (complaint) {
    fail(typeof value === 'object' ? (keyPlace ?? place) : place, `${path} ${complaint}`, `correct ${path}`)
  }
  return tree
}
