import type {Pointer} from '../../lua/c-api.js'
import {userdataTypeOf} from '../../lua/cdata.js'
import {toInteger} from '../../lua/int64.js'
import {SLOT_TAG} from '../../lua/layout.js'
import {LuaError} from '../../lua/lua-error.js'
import type {Lua} from '../../lua/lua.js'
import {heap} from '../../lua/vm.js'
import type {Writer} from '../../msgpack/writer.js'
import {encoderOf} from './extensions.js'
import {encodePlain} from './plain-encode.js'
import {inspectValue, msgpackOptions, type SerializerOptions} from './serializer.js'

/** Appends the Lua value at `index` as MessagePack. `depth` is the number of tables that it counts as being inside. */
export function encodeValue(lua: Lua, index: number, writer: Writer, options = msgpackOptions, depth = 0): void {
  if (tryPlain(lua.slot(index), writer, options.encode_max_depth - depth)) return
  lua.reserve(8)
  lua.pushCopy(index)
  encodeByRules(lua, lua.top, writer, options, depth)
}

function tryPlain(slot: Pointer, writer: Writer, depthLeft: number): boolean {
  const start = writer.pos
  if (encodePlain(slot, heap[slot + SLOT_TAG]!, writer, depthLeft)) return true
  writer.pos = start
  return false
}

/** Encodes and pops the top value, whose index is `top`. */
function encodeTop(lua: Lua, top: number, writer: Writer, options: SerializerOptions, depth: number): void {
  if (tryPlain(lua.slot(-1), writer, options.encode_max_depth - depth)) lua.pop()
  else encodeByRules(lua, top, writer, options, depth)
}

function encodeByRules(lua: Lua, top: number, writer: Writer, options: SerializerOptions, depth: number): void {
  const {kind, size} = inspectValue(lua, top, options)
  switch (kind) {
    case 'integer':
      writer.integer(toInteger(lua, top)!)
      break
    case 'string': {
      const start = lua.stringAddress(top)
      writer.stringLength(lua.lastLength).raw(heap, start, start + lua.lastLength)
      break
    }
    case 'double':
      writer.double(lua.toNumber(top))
      break
    case 'boolean':
      writer.boolean(lua.toBoolean(top))
      break
    case 'nil':
      writer.nil()
      break
    case 'extension':
      encoderOf(userdataTypeOf(lua, top)!)!(lua, top, writer)
      break
    default:
      if (depth < options.encode_max_depth)
        (kind === 'array' ? encodeArray : encodeMap)(lua, top, size, writer, options, depth + 1)
      else if (options.encode_deep_as_nil) writer.nil()
      else throw new LuaError(`Too high nest level - ${depth + 1}`)
  }
  lua.pop()
}

function encodeArray(
  lua: Lua,
  table: number,
  size: number,
  writer: Writer,
  options: SerializerOptions,
  depth: number,
): void {
  lua.reserve(8)
  writer.arrayLength(size)
  for (let key = 1; key <= size; key++) {
    lua.rawGetIndex(table, key)
    encodeTop(lua, table + 1, writer, options, depth)
  }
}

function encodeMap(
  lua: Lua,
  table: number,
  size: number,
  writer: Writer,
  options: SerializerOptions,
  depth: number,
): void {
  lua.reserve(8)
  writer.mapLength(size)
  let written = 0
  for (lua.pushNil(); lua.next(table); written++) {
    lua.pushCopy(-2)
    encodeTop(lua, table + 3, writer, options, depth)
    encodeTop(lua, table + 2, writer, options, depth)
  }
  if (written !== size) throw new LuaError('a table was changed while it was being encoded')
}
