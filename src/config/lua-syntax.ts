import luaparse, {
  type CallExpression,
  type Chunk,
  type Expression,
  type Node,
  type TableConstructorExpression,
} from 'luaparse'
import {decodeLuaString} from './lua-source.js'

/** The Lua values that a setting can have. */
export type Setting = string | number | boolean | Setting[] | Settings
export interface Settings {
  [key: string]: Setting
}

/** The value of an expression that only running the code would tell. */
export const UNKNOWN = Symbol('unknown')
export type Constant = Setting | undefined | typeof UNKNOWN

/**
 * How far any walk follows a syntax tree before it answers that it cannot tell. The parser builds `1 + 1 + ...` in a
 * loop, so a tree may be deeper than the stack.
 */
export const MAX_DEPTH = 200
/** A few lines of `b = a .. a` make a string that no memory holds. */
const MAX_JOINED_LENGTH = 65_536

export interface Scope {
  constants: ReadonlyMap<string, Constant>
  /** What `os.getenv` gives, if that is known. */
  environment?: NodeJS.ProcessEnv
}

/** Parses what `readLuaSource` returned. Undefined means that it is not valid; a Lua compiler tells best why. */
export function parseLua(source: string, onCreateNode?: (node: Node) => void): Chunk | undefined {
  try {
    return luaparse.parse(source, {
      luaVersion: 'LuaJIT',
      encodingMode: 'pseudo-latin1',
      comments: false,
      locations: true,
      ...(onCreateNode && {onCreateNode}),
    })
  } catch {
    return undefined
  }
}

function combine(operator: string, left: Constant, right: Constant): Constant {
  if (operator === 'or') return left === undefined || left === false ? right : left
  if (operator === '..' && typeof left === 'string' && typeof right === 'string') {
    return left.length + right.length > MAX_JOINED_LENGTH ? UNKNOWN : left + right
  }
  if (operator === '*' && typeof left === 'number' && typeof right === 'number') return left * right
  return UNKNOWN
}

/** The name of a table field written as `name = ...` or `['name'] = ...`. */
export function fieldName(field: TableConstructorExpression['fields'][number]): string | undefined {
  if (field.type === 'TableKeyString') return field.key.name
  return field.type === 'TableKey' && field.key.type === 'StringLiteral' ? decodeLuaString(field.key.value) : undefined
}

function tableValue({fields}: TableConstructorExpression, scope: Scope, depth: number): Constant {
  const list: Setting[] = []
  const named = new Map<string, Setting>()
  for (const field of fields) {
    const name = fieldName(field)
    const value = constantValue(field.value, scope, depth + 1)
    if (value === UNKNOWN || value === undefined) return UNKNOWN
    if (name !== undefined) named.set(name, value)
    else if (field.type === 'TableValue') list.push(value)
    else return UNKNOWN
  }
  if (named.size === 0) return list
  return list.length === 0 ? Object.fromEntries(named) : UNKNOWN
}

/** A table of tables is not followed by name, or each line of `b = {a, a}` would add a level that no limit counts. */
function namedValue(name: string, {constants}: Scope): Constant {
  const value = constants.has(name) ? constants.get(name) : UNKNOWN
  return typeof value === 'object' && Object.values(value).some((item) => typeof item === 'object') ? UNKNOWN : value
}

function environmentValue({base, arguments: [name]}: CallExpression, scope: Scope): Constant {
  const isGetenv = isMember(base, 'os', 'getenv') && name?.type === 'StringLiteral' && !scope.constants.has('os')
  return isGetenv && scope.environment ? scope.environment[name.value] : UNKNOWN
}

export function isMember(node: Expression, table: string, key: string): boolean {
  if (node.type !== 'MemberExpression' || node.indexer !== '.' || node.identifier.name !== key) return false
  return node.base.type === 'Identifier' && node.base.name === table
}

/** Works out an expression made of literals, what `scope` knows, `..`, `*` and `or`. Nil is undefined. */
export function constantValue(node: Expression, scope: Scope, depth = 0): Constant {
  if (depth > MAX_DEPTH) return UNKNOWN
  switch (node.type) {
    case 'NilLiteral':
      return undefined
    case 'BooleanLiteral':
      return node.value
    case 'NumericLiteral':
      return Number.isFinite(node.value) ? node.value : UNKNOWN
    case 'StringLiteral':
      // Lua changes the line ends inside a long string, and the parser does not.
      return node.raw.includes('\r') ? UNKNOWN : (decodeLuaString(node.value) ?? UNKNOWN)
    case 'Identifier':
      return namedValue(node.name, scope)
    case 'BinaryExpression':
    case 'LogicalExpression':
      return combine(
        node.operator,
        constantValue(node.left, scope, depth + 1),
        constantValue(node.right, scope, depth + 1),
      )
    case 'TableConstructorExpression':
      return tableValue(node, scope, depth)
    case 'CallExpression':
      return environmentValue(node, scope)
    default:
      return UNKNOWN
  }
}
