/** Integers of 15 digits and more are bigints, as they are 64-bit cdata in Tarantool. */
export type Scalar = string | number | bigint | boolean | null
export type Key = string | number | boolean
export type Value = Scalar | Value[] | Values
export interface Values {
  [key: string]: Value | undefined
}

export interface Place {
  path: string
  line: number
  column: number
}

/** A value that knows where it and its parts were written. */
export interface Node<P = Place> {
  value: Scalar | Node<P>[] | Map<Key, Node<P>>
  place: P
  /** Of an entry of a map. */
  keyPlace?: P | undefined
}

export const formatPlace = ({path, line, column}: Place) => `${path}:${line}:${column}`

export function childrenOf<P>(node: Node<P> | undefined): Map<Key, Node<P>> {
  return node?.value instanceof Map ? node.value : new Map<Key, Node<P>>()
}

export function itemsOf<P>(node: Node<P> | undefined): Node<P>[] {
  return Array.isArray(node?.value) ? node.value : []
}

/** The node at a path, unless it is absent or null. */
export function nodeAt<P>(root: Node<P> | undefined, ...path: Key[]): Node<P> | undefined {
  const node = path.reduce((parent, key) => childrenOf(parent).get(key), root)
  return node?.value === null ? undefined : node
}

/** Every scalar, list and empty map, with its path. */
export function leavesIn<P>(tree: Node<P>, path: string[] = []): [string[], Node<P>][] {
  if (!(tree.value instanceof Map) || tree.value.size === 0) return [[path, tree]]
  return [...tree.value].flatMap(([key, child]) => leavesIn(child, [...path, String(key)]))
}

export const isValues = (value: Value | undefined): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

export const MAX_FILE_DEPTH = 100

/** A value that comes from one place as a whole. Throws a SyntaxError if it is nested deeper than a file may be. */
export function toNode<P>(value: Value, place: P, depth = 0): Node<P> {
  if (depth > MAX_FILE_DEPTH) throw new SyntaxError(`a value is nested more than ${MAX_FILE_DEPTH} deep`)
  const below = (child: Value | undefined) => toNode(child ?? null, place, depth + 1)
  if (Array.isArray(value)) return {value: value.map(below), place}
  if (!isValues(value)) return {value, place}
  return {value: new Map(Object.entries(value).map(([key, child]) => [key, below(child)])), place}
}

const keysAsWritten = new WeakMap<Values, Key[]>()

export function plainValue<P>({value}: Node<P>): Value {
  if (Array.isArray(value)) return value.map(plainValue)
  if (!(value instanceof Map)) return value
  const values: Values = Object.fromEntries([...value].map(([key, child]) => [String(key), plainValue(child)]))
  keysAsWritten.set(values, [...value.keys()])
  return values
}

/** As `Object.entries`, but in the file's order, and a key that was written as a number or a boolean is one. */
export function entriesOf(values: Values): [Key, Value][] {
  return (keysAsWritten.get(values) ?? Object.keys(values)).map((key) => [key, values[String(key)] ?? null])
}
