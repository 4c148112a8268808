import {childrenOf, formatPlace, type Key, type Node, type Place} from '../yaml/node.js'
import type {Problem} from '../yaml/problem.js'

export type Scope = 'global' | 'group' | 'replicaset' | 'instance'
export type Origin = ({kind: 'file'; scope: Scope} & Place) | {kind: 'env'; name: string} | {kind: 'default'}

/** Settings that know where they came from. */
export type Tree = Node<Origin>

export const DEFAULT: Origin = {kind: 'default'}

export function formatOrigin(origin: Origin): string {
  if (origin.kind === 'file') return formatPlace(origin)
  return origin.kind === 'env' ? `$${origin.name}` : 'default'
}

export const problemAt = (origin: Origin, message: string, advice: string): Problem => ({
  where: formatOrigin(origin),
  message,
  advice,
})

/** An empty list counts, since Lua cannot tell it from an empty map. */
function isMergeable({value}: Tree): boolean {
  if (Array.isArray(value)) return value.length === 0
  return value instanceof Map && [...value.keys()].every((key) => typeof key === 'string')
}

/** Maps merge deeply, lists and scalars replace, and null overrides nothing. */
export function merge(under: Tree, over: Tree): Tree {
  if (over.value === null) return under
  if (!isMergeable(under) || !isMergeable(over)) return over
  const entries = new Map(childrenOf(under))
  for (const [key, child] of childrenOf(over)) {
    const old = entries.get(key)
    entries.set(key, old ? merge(old, child) : child)
  }
  return entries.size === 0 ? over : {...over, value: entries}
}

export const emptyTree = (place: Origin = DEFAULT): Tree => ({value: new Map(), place})

export function without(tree: Tree, ...keys: Key[]): Tree {
  return {...tree, value: new Map([...childrenOf(tree)].filter(([key]) => !keys.includes(key)))}
}
