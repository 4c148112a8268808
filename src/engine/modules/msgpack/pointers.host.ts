// Decoding at a `char *`. Each function takes the serializer's options, and then the caller's arguments.
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {MpType, MsgpackError} from '../../../msgpack/types.js'
import {bytesAtPointer, bytesFromPointer, isCharPointer, pointerAt, pushAdvanced} from '../ffi/pointers.js'
import {readValue} from './read-value.js'

const [POINTER, SIZE] = [2, 3]
/** Scripts reach these through a function of msgpack.host. */
const SCRIPT_LEVEL = 2

const refusal = (message: string) => new LuaError(`msgpack.${message}`, SCRIPT_LEVEL)

function checkPointer(lua: Lua): void {
  if (!isCharPointer(lua, POINTER)) throw refusal("decode: a Lua string or 'char *' expected")
}

function checkSize(lua: Lua): number {
  if (lua.isNumber(SIZE)) return lua.checkInteger(SIZE)
  throw new LuaError(`bad argument #2 to '?' (number expected, got ${lua.typeName(SIZE)})`, SCRIPT_LEVEL)
}

/** Pushes the value, and a pointer to what follows it. */
function decodeBytes(lua: Lua, bytes: Buffer): number {
  const cursor = new Cursor(bytes)
  readValue(lua, cursor, SCRIPT_LEVEL)
  pushAdvanced(lua, POINTER, cursor.pos)
  return 2
}

function decodeUnchecked(lua: Lua): number {
  checkPointer(lua)
  return decodeBytes(lua, bytesFromPointer(lua, POINTER))
}

function headerDecoder(name: string, type: MpType): HostFunction {
  return (lua) => {
    if (lua.top !== SIZE) throw new LuaError(`Usage: msgpack.${name}(ptr, size)`, SCRIPT_LEVEL)
    if (!isCharPointer(lua, POINTER)) throw refusal(`${name}: 'char *' expected`)
    const size = checkSize(lua)
    if (size <= 0) throw refusal(`${name}: non-positive size`)
    const cursor = new Cursor(bytesAtPointer(lua, POINTER, size))
    if (cursor.peekType() !== type) throw refusal(`${name}: unexpected msgpack type`)
    try {
      lua.pushNumber(type === MpType.array ? cursor.readArrayLength() : cursor.readMapLength())
    } catch (error) {
      throw error instanceof MsgpackError ? refusal(`${name}: unexpected end of buffer`) : error
    }
    pushAdvanced(lua, POINTER, cursor.pos)
    return 2
  }
}

export default {
  decode_unchecked: decodeUnchecked,
  decode_array_header: headerDecoder('decode_array_header', MpType.array),
  decode_map_header: headerDecoder('decode_map_header', MpType.map),

  decode(lua: Lua) {
    checkPointer(lua)
    const size = checkSize(lua)
    if (size < 0) throw refusal("decode: size can't be negative")
    return decodeBytes(lua, bytesAtPointer(lua, POINTER, size))
  },

  /** Gives the pointer first. */
  ibuf_decode(lua: Lua) {
    if (pointerAt(lua, POINTER) === 0) throw refusal('ibuf_decode: rpos is null')
    decodeUnchecked(lua)
    lua.insert(-2)
    return 2
  },
}
