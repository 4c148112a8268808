import type {Expression, Node} from 'luaparse'
import {constantValue, fieldName, isMember, parseLua, UNKNOWN, type Constant, type Scope} from './lua-syntax.js'

export interface ScriptOption {
  name: string
  value: Constant
  line: number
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

/** Reads a script without running it. */
export function readScriptOptions(source: string): ScriptOptions {
  const nodes: Node[] = []
  if (!parseLua(source, (node) => nodes.push(node))) return {options: [], isComplete: false}
  const scope = constantLocals(nodes)
  const calls = nodes.map(configureArgument).filter((argument) => argument !== undefined)
  const fields = calls.flatMap((argument) => (argument?.type === 'TableConstructorExpression' ? argument.fields : []))
  const options = fields.flatMap((field): ScriptOption[] => {
    const name = fieldName(field)
    return name === undefined ? [] : [{name, value: constantValue(field.value, scope), line: field.loc!.start.line}]
  })
  const isInPlace = calls.length === 1 && (calls[0] === null || calls[0]?.type === 'TableConstructorExpression')
  return {options, isComplete: isInPlace && options.length === fields.length}
}
