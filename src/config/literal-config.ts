import {constantValue, parseLua, UNKNOWN, type Setting, type Settings} from './lua-syntax.js'

/**
 * The globals of a config that only assigns constants, as most do, or undefined for any other. This spares every
 * command the start of a Lua VM.
 */
export function readLiteralConfig(source: string): Settings | undefined {
  const chunk = parseLua(source)
  if (!chunk) return undefined
  const constants = new Map<string, Setting>()
  const locals = new Set<string>()
  for (const statement of chunk.body) {
    if (statement.type !== 'AssignmentStatement' && statement.type !== 'LocalStatement') return undefined
    const [target, ...moreTargets] = statement.variables
    const [expression, ...moreExpressions] = statement.init
    if (target?.type !== 'Identifier' || !expression || moreTargets.length + moreExpressions.length > 0) {
      return undefined
    }
    const value = constantValue(expression, {constants, environment: process.env})
    if (value === UNKNOWN || value === undefined || constants.has(target.name)) return undefined
    constants.set(target.name, value)
    if (statement.type === 'LocalStatement') locals.add(target.name)
  }
  return Object.fromEntries([...constants].filter(([name]) => !locals.has(name)))
}
