import {UserId} from '../access/privileges.js'
import type {FunctionDef} from '../schema/definitions.js'

/** In order of id, from 1. Real Tarantool's SQL knows a built-in function only if it has a row. */
const NAMES = `box.schema.user.info TRIM TYPEOF PRINTF UNICODE CHAR HEX VERSION QUOTE REPLACE SUBSTR GROUP_CONCAT
  JULIANDAY DATE TIME DATETIME STRFTIME CURRENT_TIME CURRENT_TIMESTAMP CURRENT_DATE LENGTH POSITION ROUND UPPER LOWER
  IFNULL RANDOM CEIL CEILING CHARACTER_LENGTH CHAR_LENGTH FLOOR MOD OCTET_LENGTH ROW_COUNT COUNT LIKE ABS EXP LN POWER
  SQRT SUM TOTAL AVG RANDOMBLOB NULLIF ZEROBLOB MIN MAX COALESCE EVERY EXISTS EXTRACT SOME GREATER LESSER SOUNDEX
  LIKELIHOOD LIKELY UNLIKELY _sql_stat_get _sql_stat_push _sql_stat_init LUA GREATEST LEAST`.split(/\s+/)

const LUA_FUNCTIONS = new Map([
  ['box.schema.user.info', {body: '', parameters: [], exports: ['LUA']}],
  [
    'LUA',
    {body: 'function(code) return assert(loadstring(code))() end', parameters: ['string'], exports: ['LUA', 'SQL']},
  ],
])

export const SQL_BUILTINS: ReadonlySet<string> = new Set(NAMES.filter((name) => !LUA_FUNCTIONS.has(name)))

function isLuaBuiltin({name, ownerId, body = ''}: FunctionDef): boolean {
  return ownerId === UserId.admin && LUA_FUNCTIONS.get(name)?.body === body
}

/** The rows of the built-in functions say setuid, which would lend admin's rights to every caller. */
export function runsAsOwner(func: FunctionDef): boolean {
  return func.isSetuid && !isLuaBuiltin(func)
}

/** Whether it is the built-in function that evaluates its argument. */
export function evaluatesLua(func: FunctionDef): boolean {
  return func.name === 'LUA' && isLuaBuiltin(func)
}

/** The date in Tarantool 2.6's own rows, so that a new instance's rows equal a new Tarantool's. */
const CREATED = '2019-12-29 17:52:51'

/** The fields of a `_func` row that follow the language. */
function functionTraits(body = '', parameters: string[] = [], exports = ['LUA']): unknown[] {
  return [body, 'function', parameters, 'any', 'none', 'none', false, false, true, exports, {}, '', CREATED, CREATED]
}

export function functionRows(): unknown[][] {
  return NAMES.map((name, i) => {
    const lua = LUA_FUNCTIONS.get(name)
    const traits = functionTraits(lua?.body, lua?.parameters, lua?.exports ?? [])
    return [i + 1, UserId.admin, name, 1, lua ? 'LUA' : 'SQL_BUILTIN', ...traits]
  })
}
