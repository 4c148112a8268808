/**
 * The attributes of schema objects, as Lua's `box.space`, `box.sequence` and `box.func` show them. The order in which
 * they are set decides the order in which the console prints them, and is chosen to give Tarantool's.
 */
import {FIRST_CDATA_INTEGER, pushInt64} from '../../../lua/int64.js'
import type {Lua, Pushable} from '../../../lua/lua.js'
import type {Integer} from '../../../msgpack/types.js'
import {server} from '../../server/server.js'
import type {FunctionDef, IndexDef, PartDef, SequenceDef, Space} from '../../storage/index.js'

/** Pushes a value of a sequence, which when large is signed cdata even if it is positive. */
export function pushSigned(lua: Lua, value: Integer): void {
  if (Math.abs(Number(value)) < FIRST_CDATA_INTEGER) lua.pushNumber(Number(value))
  else pushInt64(lua, BigInt(value))
}

/** Collation 0 is `none`. */
export function partAttributes({fieldNo, type, isNullable, collation, path}: PartDef): Pushable {
  return {
    type,
    fieldno: fieldNo + 1,
    path,
    collation: collation?.id ? collation.name : undefined,
    is_nullable: isNullable,
  }
}

function indexAttributes(space: Space, index: IndexDef): Pushable {
  const func = index.functionId === 0 ? undefined : server.db.schema.functions.get(index.functionId)
  const sequence = index.id === 0 ? space.sequence : undefined
  return {
    space_id: space.def.id,
    type: index.type,
    name: index.name,
    func: func ? {fid: func.id, name: func.name} : false,
    parts: index.parts.map(partAttributes),
    unique: index.type === 'TREE' || index.type === 'HASH' ? index.isUnique : undefined,
    id: index.id,
    dimension: index.type === 'RTREE' ? index.dimension : undefined,
    sequence_id: sequence?.sequenceId,
    sequence_fieldno: sequence && sequence.fieldNo + 1,
    sequence_path: sequence?.path,
  }
}

/** Pushes the space's own attributes, and a list of those of its indexes. */
export function pushSpaceAttributes(lua: Lua, space: Space): number {
  const {id, name, engine, fieldCount, isTemporary, isLocal} = space.def
  const enabled = space.index(0) !== undefined
  return lua.results(
    {field_count: fieldCount, id, name, is_local: isLocal, is_sync: false, enabled, engine, temporary: isTemporary},
    space.indexes.map((index) => indexAttributes(space, index.def)),
  )
}

export function pushSequenceAttributes(lua: Lua, sequence: SequenceDef): number {
  const {step, ownerId: uid, id, start, name, cache, max, min, cycle} = sequence
  lua.newTable()
  for (const [key, value] of Object.entries({step, uid, id, start, name, cache, max, min, cycle})) {
    if (typeof value === 'bigint') pushSigned(lua, value)
    else lua.push(value)
    lua.setField(-2, key)
  }
  return 1
}

/** SQL's built-in functions are in `_func`, but not in `box.func`. */
export function pushFunctionAttributes(lua: Lua, func: FunctionDef): number {
  if (!func.exports.lua) return 0
  const {id, name, language, body, returns, aggregate, exports, comment} = func
  return lua.results({
    ...{id, name, language, body, returns, aggregate, exports, comment},
    setuid: func.isSetuid,
    is_deterministic: func.isDeterministic,
    is_multikey: func.isMultikey,
    is_sandboxed: body === undefined ? undefined : func.isSandboxed,
  })
}
