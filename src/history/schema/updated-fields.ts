import {parseJsonPath, type PathStep} from '../../msgpack/tuple/json-path.js'
import {isMap, listOf, newMap} from './plain-value.js'

interface Operation {
  operator: unknown
  operands: unknown[]
  indexBase: number
}

function spliced(text: unknown, {operands: [position, length, paste], indexBase}: Operation): string | undefined {
  if (typeof text !== 'string' || typeof paste !== 'string') return undefined
  const bytes = Buffer.from(text)
  const start = Number(position) + (Number(position) < 0 ? bytes.length + 1 : -indexBase)
  const rest = bytes.subarray(start).subarray(Number(length))
  return Buffer.concat([bytes.subarray(0, start), Buffer.from(paste), rest]).toString()
}

/** Arithmetic changes no name, so its result is left unknown. */
function resultOf(old: unknown, operation: Operation): unknown {
  if (operation.operator === ':') return spliced(old, operation)
  return operation.operator === '=' || operation.operator === '!' ? operation.operands[0] : undefined
}

/** A copy of `value` with the operation done at the end of the path; undefined if the path leads nowhere. */
function updated(value: unknown, [step, ...rest]: readonly PathStep[], operation: Operation): unknown {
  const {operator, operands} = operation
  const changed = (old: unknown) => (rest.length > 0 ? updated(old, rest, operation) : resultOf(old, operation))
  if (isMap(value)) {
    const key = typeof step === 'number' ? String(step + 1) : step!
    return newMap({...value, [key]: changed(value[key])})
  }
  if (!Array.isArray(value) || typeof step !== 'number') return undefined
  const inserts = operator === '!' && rest.length === 0
  const at = step < 0 ? step + value.length + Number(inserts) : step
  if (at < 0 || at > value.length) return undefined
  if (operator === '#' && rest.length === 0) return value.toSpliced(at, Number(operands[0]))
  return value.toSpliced(at, inserts ? 0 : 1, changed(value[at]))
}

function pathOf(field: unknown, names: readonly string[], indexBase: number): PathStep[] {
  if (typeof field === 'number') return [field < 0 ? field : field - indexBase]
  const [first = '', ...rest] = parseJsonPath(String(field)).steps
  return [typeof first === 'string' && names.includes(first) ? names.indexOf(first) : first, ...rest]
}

/** The fields of a schema tuple after an update, if they can be told. `names` are those of its fields. */
export function updatedFields(
  before: readonly unknown[],
  operations: readonly unknown[],
  {names, indexBase}: {names: readonly string[]; indexBase: number},
): unknown[] | undefined {
  let fields: unknown = before
  for (const [operator, field, ...operands] of operations.map(listOf)) {
    fields = updated(fields, pathOf(field, names, indexBase), {operator, operands, indexBase})
  }
  return Array.isArray(fields) ? fields : undefined
}
