import {pushMetatableOf} from '../../lua/cdata.js'
import {pushInteger} from '../../lua/int64.js'
import {kernelHost} from '../../lua/kernel.js'
import {LuaError} from '../../lua/lua-error.js'
import {Lua} from '../../lua/lua.js'
import {heap, isUnwinding} from '../../lua/vm.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError} from '../../msgpack/types.js'
import {decoderOf} from './extensions.js'
import {pushFromMsgpack} from './ordinary.js'
import {msgpackOptions, type SerializerOptions} from './serializer.js'

/** Well short of what would overflow the native stack. */
const MAX_DEPTH = 2000

/** Pushes the value at the cursor and steps over it. It throws MsgpackError on bytes that are not a whole value. */
export function pushDecoded(lua: Lua, cursor: Cursor, options = msgpackOptions): void {
  const end = cursor.bytes === heap ? pushFromMsgpack(lua, cursor.pos, cursor.end, options) : 0
  if (end !== 0) cursor.pos = end
  else pushValue(lua, cursor, options, 0)
}

kernelHost.pushRareValue = (L, start, limit) => {
  const cursor = new Cursor(heap, start, limit)
  try {
    pushValue(new Lua(L), cursor, msgpackOptions, 0)
    return cursor.pos
  } catch (thrown) {
    if (isUnwinding(thrown)) throw thrown
    // The host starts over, and then throws this where Lua can be told.
    return 0
  }
}

function pushValue(lua: Lua, cursor: Cursor, options: SerializerOptions, depth: number): void {
  switch (cursor.peekType()) {
    case MpType.uint:
      return pushInteger(lua, cursor.readInteger())
    case MpType.int:
      return pushInteger(lua, cursor.readInteger(), true)
    case MpType.string:
    case MpType.binary: {
      const length = cursor.readBytesLength()
      return lua.pushBytes(cursor.bytes, cursor.pos, (cursor.pos += length))
    }
    case MpType.float:
    case MpType.double:
      return pushDouble(lua, cursor.readDouble(), options)
    case MpType.array:
      return pushArray(lua, cursor, options, depth + 1)
    case MpType.map:
      return pushMap(lua, cursor, options, depth + 1)
    case MpType.boolean:
      return lua.pushBoolean(cursor.readBoolean())
    case MpType.nil:
      cursor.pos++
      return lua.pushNull()
    case MpType.extension:
      return pushExtension(lua, cursor)
    default:
      throw new MsgpackError('byte 0xc1 is not valid MessagePack', cursor.pos)
  }
}

function pushDouble(lua: Lua, value: number, options: SerializerOptions): void {
  if (!options.decode_invalid_numbers && !Number.isFinite(value)) throw new LuaError('number must not be NaN or Inf')
  lua.pushNumber(value)
}

function pushExtension(lua: Lua, cursor: Cursor): void {
  const {type, payload} = cursor.readExtension()
  const decode = decoderOf(lua, type)
  // The misspelling is Tarantool's.
  if (!decode) throw new LuaError(`Unsuported MsgPack extension type: ${type}`)
  decode(lua, payload)
}

function enterContainer(lua: Lua, cursor: Cursor, length: number, depth: number): void {
  if (length > cursor.end - cursor.pos) throw new MsgpackError('a MessagePack value is cut short', cursor.pos)
  if (depth > MAX_DEPTH) throw new LuaError(`MessagePack is nested more than ${MAX_DEPTH} deep`)
  lua.reserve(8)
}

function pushArray(lua: Lua, cursor: Cursor, options: SerializerOptions, depth: number): void {
  const length = cursor.readArrayLength()
  enterContainer(lua, cursor, length, depth)
  lua.newTable(length, 0)
  for (let key = 1; key <= length; key++) {
    pushValue(lua, cursor, options, depth)
    lua.rawSetIndex(-2, key)
  }
  if (options.decode_save_metatables) markTable(lua, 'array')
}

function pushMap(lua: Lua, cursor: Cursor, options: SerializerOptions, depth: number): void {
  const length = cursor.readMapLength()
  enterContainer(lua, cursor, length, depth)
  lua.newTable(0, length)
  for (let pair = 0; pair < length; pair++) {
    pushValue(lua, cursor, options, depth)
    pushValue(lua, cursor, options, depth)
    lua.rawSet(-3)
  }
  if (options.decode_save_metatables) markTable(lua, 'map')
}

/** Gives the table at the top `array_mt` or `map_mt`, so that it is written back as the same kind. */
export function markTable(lua: Lua, kind: 'array' | 'map'): void {
  pushMetatableOf(lua, kind)
  lua.setMetatable(-2)
}
