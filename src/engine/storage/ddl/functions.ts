/** What the rows of `_func` and `_func_index` do. */
import {Privilege} from '../access/privileges.js'
import {boxError, type BoxError} from '../box-error.js'
import {SQL_BUILTINS} from '../bootstrap/functions.js'
import type {FunctionDef} from '../schema/definitions.js'
import {SystemSpace} from '../schema/system-spaces.js'
import {parseFieldType} from '../tuple/field-types.js'
import type {DdlContext} from './ddl-context.js'
import {readOptions} from './options.js'
import type {SystemRow} from './system-row.js'

const MAX_FUNCTION_ID = 32000
const LANGUAGES = ['LUA', 'C', 'SQL_BUILTIN'] as const
const OPTIONS_FIELD = 15

type Traits = Omit<FunctionDef, 'id' | 'ownerId' | 'name' | 'isSetuid' | 'language'>

/** Before schema 2.2.1, a row ended with the language. */
const OLD_TRAITS: Traits = {
  body: undefined,
  returns: 'any',
  paramList: [],
  aggregate: 'none',
  isDeterministic: false,
  isSandboxed: false,
  isMultikey: false,
  exports: {lua: true, sql: false},
  comment: undefined,
}

function readStrings(row: SystemRow, fieldNo: number): string[] {
  const values = row.array(fieldNo)
  if (!values.every((value) => typeof value === 'string')) throw boxError('FIELD_TYPE', fieldNo + 1, 'string')
  return values
}

function readTraits(row: SystemRow, failure: (reason: string) => BoxError): Traits {
  if (row.string(6) !== 'function') throw failure('unsupported routine_type value')
  if (row.string(10) !== 'none') throw failure('unsupported sql_data_access value')
  if (!row.boolean(13)) throw failure('unsupported is_null_call value')
  const returns = parseFieldType(row.string(8))
  if (!returns) throw failure('invalid returns value')
  const exported = readStrings(row, 14).map((language) => language.toUpperCase())
  if (exported.some((language) => language !== 'LUA' && language !== 'SQL')) throw failure('invalid exports value')
  const aggregate = row.string(9).toLowerCase()
  if (aggregate !== 'none' && aggregate !== 'group') throw failure('invalid aggregate value')
  const paramList = readStrings(row, 7)
  if (!paramList.every(parseFieldType)) throw failure('invalid argument type')
  const wrongOption = (reason: string) => boxError('WRONG_SPACE_OPTIONS', OPTIONS_FIELD, reason)
  const options = readOptions(row.map(OPTIONS_FIELD), {is_multikey: 'boolean'} as const, wrongOption)
  return {
    body: row.string(5) || undefined,
    returns,
    paramList,
    aggregate,
    isDeterministic: row.boolean(11),
    isSandboxed: row.boolean(12),
    isMultikey: options.is_multikey ?? false,
    exports: {lua: exported.includes('LUA'), sql: exported.includes('SQL')},
    comment: row.string(16) || undefined,
  }
}

function readFunctionDef(row: SystemRow): FunctionDef {
  const name = row.name(2, 'CREATE_FUNCTION', 'function')
  const failure = (reason: string) => boxError('CREATE_FUNCTION', name, reason)
  const id = row.uint(0)
  if (id > MAX_FUNCTION_ID) throw failure('function id is too big')
  const languageName = row.has(4) ? row.string(4) : 'LUA'
  const language = LANGUAGES.find((known) => known === languageName.toUpperCase())
  if (!language) throw boxError('FUNCTION_LANGUAGE', languageName, name)
  const traits = row.has(5) ? readTraits(row, failure) : OLD_TRAITS
  if (language === 'C' && (traits.body || traits.isSandboxed)) {
    throw failure('body and is_sandboxed options are not compatible with C language')
  }
  if (traits.isSandboxed && !traits.body) {
    throw failure('is_sandboxed option may be set only for a persistent Lua function (one with a non-empty body)')
  }
  if (language === 'SQL_BUILTIN' && !SQL_BUILTINS.has(name)) throw failure('given built-in is not predefined')
  return {id, ownerId: row.uint(1), name, isSetuid: row.has(3) && row.uint(3) !== 0, language, ...traits}
}

function dropFunction(context: DdlContext, func: FunctionDef): void {
  const failure = (reason: string) => boxError('DROP_FUNCTION', func.id, reason)
  context.checkAccess('function', func)
  if (context.hasGrants('function', func.id)) throw failure('function has grants')
  const isIndexed = [...context.schema.spaces.values()].some((space) =>
    space.indexes.some(({def}) => def.functionId === func.id),
  )
  if (isIndexed || context.hasRows(SystemSpace.funcIndex, 1, func.id)) throw failure('function has references')
  if (func.language === 'SQL_BUILTIN') throw boxError('DROP_FUNCTION', func.ownerId, 'function is SQL built-in')
  context.register(context.schema.functions, func.id, undefined)
}

export function applyFunctionRow(context: DdlContext): void {
  const {schema, newRow} = context
  const older = schema.functions.get(context.row.uint(0))
  if (!newRow) return dropFunction(context, older!)
  const def = readFunctionDef(newRow)
  if (older) {
    // A schema upgrade rewrites rows without changing their meaning.
    if (JSON.stringify(older) !== JSON.stringify(def)) throw boxError('UNSUPPORTED', 'function', 'alter')
    return
  }
  context.checkAccess('function', def)
  context.host.checkFunctionBody?.(def)
  context.register(schema.functions, def.id, def)
}

/** Throws unless a function may make the keys of an index. */
export function checkKeyFunction(context: DdlContext, id: number): void {
  const func = context.schema.functions.require(id)
  context.host.access.checkObject(context.caller.userId, 'function', func, Privilege.execute)
  if (func.language !== 'LUA' || !func.body || !func.isDeterministic || !func.isSandboxed) {
    throw boxError(
      'WRONG_INDEX_OPTIONS',
      0,
      "referenced function doesn't satisfy functional index function constraints",
    )
  }
}

/** The row of `_index` has built the index already; this one only records the reference. */
export function applyFunctionIndexRow({schema, oldRow, newRow}: DdlContext): void {
  if (!newRow) return
  if (oldRow) throw boxError('UNSUPPORTED', 'functional index', 'alter')
  const space = schema.requireSpace(newRow.uint(0))
  const index = space.index(newRow.uint(1))
  if (!index) throw boxError('NO_SUCH_INDEX_ID', newRow.uint(1), space.def.name)
  if (index.def.functionId !== schema.functions.require(newRow.uint(2)).id) {
    throw boxError('WRONG_INDEX_OPTIONS', 0, "Function ids defined in _index and _func_index don't match")
  }
}
