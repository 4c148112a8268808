import type {Expression, Node, Statement} from 'luaparse'
import {
  constantValue,
  fieldName,
  isMember,
  MAX_DEPTH,
  parseLua,
  UNKNOWN,
  type Constant,
  type Scope,
} from './lua-syntax.js'

export interface ScriptOption {
  name: string
  value: Constant
  line: number
  /** Every run of the script gives it to the engine. */
  isCertain: boolean
}

/** What the text of a script tells of its calls to `box.cfg`. */
export interface ScriptOptions {
  options: ScriptOption[]
  /** True if the script makes exactly one call, with a table written in place, so that no option can be missing. */
  isComplete: boolean
}

/** The argument of a call to box.cfg: null if there is none, and undefined for any other node. */
function configureArgument(node: Node): Expression | null | undefined {
  if (node.type !== 'CallExpression' && node.type !== 'TableCallExpression') return undefined
  if (!isMember(node.base, 'box', 'cfg')) return undefined
  return node.type === 'TableCallExpression' ? node.arguments : (node.arguments[0] ?? null)
}

function fieldsOf(argument: Expression | null | undefined) {
  return argument?.type === 'TableConstructorExpression' ? argument.fields : []
}

function boundNames(node: Node): Node[] {
  if (node.type === 'FunctionDeclaration') return node.parameters
  if (node.type === 'ForNumericStatement') return [node.variable]
  return 'variables' in node ? node.variables : []
}

/** The locals that get one string, number or boolean, under a name that nothing else in the script binds. */
function constantLocals(nodes: Node[]): Scope {
  const bindings = new Map<string, number>()
  for (const bound of nodes.flatMap(boundNames)) {
    if (bound.type === 'Identifier') bindings.set(bound.name, (bindings.get(bound.name) ?? 0) + 1)
  }
  const constants = new Map<string, Constant>()
  for (const node of nodes) {
    if (node.type !== 'LocalStatement') continue
    for (const [position, {name}] of node.variables.entries()) {
      const expression = node.init[position]
      const value = expression && bindings.get(name) === 1 ? constantValue(expression, {constants}) : UNKNOWN
      if (typeof value !== 'object') constants.set(name, value)
    }
  }
  return {constants}
}

/** The calls that every run makes: those under no condition, also inside the functions that they name. */
function certainCalls(body: Statement[], functions = new Map<string, Statement[]>(), depth = 0): Node[] {
  if (depth > MAX_DEPTH) return []
  return body.flatMap((statement): Node[] => {
    if (statement.type === 'DoStatement') return certainCalls(statement.body, functions, depth + 1)
    if (statement.type === 'FunctionDeclaration' && statement.identifier?.type === 'Identifier') {
      functions.set(statement.identifier.name, statement.body)
    }
    if (statement.type !== 'CallStatement') return []
    const {base} = statement.expression
    const name = base.type === 'Identifier' ? base.name : ''
    const called = functions.get(name) ?? []
    // Each is entered once, so that a recursion ends.
    functions.delete(name)
    return [statement.expression, ...certainCalls(called, functions, depth + 1)]
  })
}

/** `new and 1 or nil` is how a script leaves an option out where the server is too old for it. */
function mayBeNil(node: Expression, depth = 0): boolean {
  if (depth > MAX_DEPTH) return true
  if (node.type === 'LogicalExpression') {
    return mayBeNil(node.right, depth + 1) || (node.operator === 'and' && mayBeNil(node.left, depth + 1))
  }
  return node.type === 'NilLiteral' || node.type === 'Identifier' || /^(Member|Index)|Call/.test(node.type)
}

/** Reads a script without running it. */
export function readScriptOptions(source: string): ScriptOptions {
  const nodes: Node[] = []
  const chunk = parseLua(source, (node) => nodes.push(node))
  if (!chunk) return {options: [], isComplete: false}
  const scope = constantLocals(nodes)
  const calls = nodes.map(configureArgument).filter((argument) => argument !== undefined)
  const fields = calls.flatMap(fieldsOf)
  // A wrapper of the script's own may take other options than the engine.
  const isWrapped = nodes
    .flatMap(boundNames)
    .some((bound) => bound.type === 'MemberExpression' && isMember(bound, 'box', 'cfg'))
  const certain = new Set((isWrapped ? [] : certainCalls(chunk.body)).map(configureArgument).flatMap(fieldsOf))
  const options = fields.flatMap((field): ScriptOption[] => {
    const name = fieldName(field)
    const value = constantValue(field.value, scope)
    const isCertain = certain.has(field) && (value !== UNKNOWN || !mayBeNil(field.value))
    return name === undefined ? [] : [{name, value, line: field.loc!.start.line, isCertain}]
  })
  const isInPlace =
    !isWrapped && calls.length === 1 && (calls[0] === null || calls[0]?.type === 'TableConstructorExpression')
  return {options, isComplete: isInPlace && options.length === fields.length}
}
