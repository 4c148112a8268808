// A Lua string may stand for text, a date, JSON or bytes. Only the server knows which, so it is asked first.
import {isUtf8} from 'node:buffer'
import type {Parameter} from '../values.js'
import {Oid} from './columns.js'
import type {Exchange, Value} from './exchange.js'

/** Types from here on were made by users. */
const FIRST_USER_OID = 16_384
const INT8_LIMIT = 2n ** 63n

/** Has the server parse a statement without running it. A failure leaves the transaction as it was. */
export type Describe = (text: string, types: number[]) => Promise<Exchange>

export const isText = (bytes: Buffer) => isUtf8(bytes) && !bytes.includes(0)

function typeOf(parameter: Parameter): number {
  if (parameter === null || Buffer.isBuffer(parameter)) return Oid.unspecified
  if (typeof parameter === 'boolean') return Oid.bool
  if (typeof parameter === 'bigint' && parameter < INT8_LIMIT) return Oid.int8
  return typeof parameter === 'object' && parameter.kind === 'uuid' ? Oid.uuid : Oid.numeric
}

/** The driver sends a Buffer in the binary format. As text, bytes that are not text are then refused by the server. */
function bindOne(parameter: Parameter, type: number, baseType: number): [number, Value] {
  if (parameter === null) return [type, null]
  if (typeof parameter !== 'object') return [type, String(parameter)]
  if (!Buffer.isBuffer(parameter)) return [type, parameter.text]
  if (baseType === Oid.bytea) return [type, parameter]
  return isText(parameter) ? [type, parameter.toString()] : [Oid.text, parameter]
}

/** For a statement that does not say what each parameter is, as in `$1 IS NULL`. */
function guessType(sql: string, position: number): number {
  return new RegExp(String.raw`\$${position}\s*(::|\sas\s)\s*bytea\b`, 'i').test(sql) ? Oid.bytea : Oid.text
}

async function inferTypes(sql: string, parameters: Parameter[], describe: Describe): Promise<number[]> {
  const known = parameters.map(typeOf)
  if (!parameters.some((parameter) => Buffer.isBuffer(parameter))) return known
  const {failure, parameterTypes} = await describe(sql, known)
  if (failure === undefined) return parameterTypes.slice(0, parameters.length)
  return known.map((type, offset) => (Buffer.isBuffer(parameters[offset]) ? guessType(sql, offset + 1) : type))
}

/** A domain may hide bytea. The description of a column gives the type beneath. */
async function findBaseTypes(types: number[], describe: Describe): Promise<number[]> {
  const userTypes = [...new Set(types.filter((type) => type >= FIRST_USER_OID))]
  if (userTypes.length === 0) return types
  const {fieldTypes} = await describe(`SELECT ${userTypes.map((_, offset) => `$${offset + 1}`).join()}`, userTypes)
  return types.map((type) => fieldTypes[userTypes.indexOf(type)] ?? type)
}

export async function bindParameters(sql: string, parameters: Parameter[], describe: Describe) {
  const types = await inferTypes(sql, parameters, describe)
  const baseTypes = await findBaseTypes(types, describe)
  const bound = parameters.map((parameter, offset) => bindOne(parameter, types[offset]!, baseTypes[offset]!))
  return {types: bound.map(([type]) => type), values: bound.map(([, value]) => value)}
}

const QUOTED_OR_MARK = new RegExp(
  [
    String.raw`(?<![\w$])e'(?:[^'\\]|\\[^]|'')*'`,
    `'[^']*'|"[^"]*"`,
    String.raw`(?<![\w$])(\$(?:[a-z_]\w*)?\$)[^]*?\1`,
    String.raw`--.*|/\*[^]*?\*/|\?`,
  ].join('|'),
  'gi',
)

/** Turns the classic form's `?` marks into `$1`, `$2` and so on, but not in literals, names and comments. */
export function numberMarks(sql: string): string {
  let count = 0
  return sql.replace(QUOTED_OR_MARK, (token) => (token === '?' ? `$${++count}` : token))
}
