import {childrenOf, type Key} from '../yaml/node.js'
import type {OptionType} from './option-types.js'
import {OPTIONS} from './options.js'
import {DEFAULT, type Tree} from './setting-tree.js'

/** What not every server has. Without it, its options have no defaults and cannot be set. */
export type Feature = 'enterprise' | 'feedback' | 'vshard'

const ENTERPRISE_DEFAULT = /^(audit_log|flightrec|quiver|security\.(?!auth_type)|wal\.retention_period)/

export function featureOfDefault(path: string): Feature | undefined {
  if (ENTERPRISE_DEFAULT.test(path)) return 'enterprise'
  if (path.startsWith('feedback.')) return 'feedback'
  return path === 'sharding.rebalancer_bucket_send_timeout' ? 'vshard' : undefined
}

/** Fills in the defaults of all sections, or of `only` these. */
export function withDefaults(root: Tree, features: readonly Feature[], only?: readonly string[]): Tree {
  function fill(node: Tree | undefined, type: OptionType, path: string): Tree | undefined {
    const isUnset = node === undefined || node.value === null
    if (type.kind === 'record' && (isUnset || node.value instanceof Map)) {
      const entries = new Map(childrenOf(node))
      for (const [name, field] of type.fields) {
        if (path === '' && only?.includes(name) === false) continue
        const filled = fill(entries.get(name), field, path === '' ? name : `${path}.${name}`)
        if (filled) entries.set(name, filled)
      }
      return entries.size === 0 ? node : {place: DEFAULT, ...node, value: entries}
    }
    if (isUnset) {
      const feature = featureOfDefault(path)
      const hasDefault = type.default !== undefined && (feature === undefined || features.includes(feature))
      return hasDefault ? {value: type.default ?? null, place: DEFAULT} : node
    }
    if (type.kind === 'either') return node.value instanceof Map ? fill(node, type.variants.at(-1)!, path) : node
    if (!('item' in type)) return node
    const fillItem = (item: Tree) => fill(item, type.item, `${path}.*`) ?? item
    if (Array.isArray(node.value)) return {...node, value: node.value.map(fillItem)}
    if (!(node.value instanceof Map)) return node
    return {...node, value: new Map([...node.value].map(([key, item]): [Key, Tree] => [key, fillItem(item)]))}
  }
  return fill(root, OPTIONS, '') ?? root
}
