import {importBuiltin} from '../../../lua/builtins.js'
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {heap} from '../../../lua/vm.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {Writer} from '../../../msgpack/writer.js'
import {encodeValue} from '../../codec/encode.js'
import {Options} from '../serializer.host.js'
import {readValue} from './read-value.js'

const MAX_KEPT_BYTES = 1024 * 1024
/** Lua's heap must hold the result twice while it becomes a string. */
const MAX_RESULT_BYTES = 2 ** 30
/** Taken while in use, since `__serialize` may call `encode` again. */
let spareWriter: Writer | undefined

/** Calls a function of a file that needs ffi, and so is loaded only now, with the values at the top. */
function callIn(lua: Lua, file: string, name: string, argCount: number, resultCount: number): number {
  importBuiltin(lua, file)
  lua.getField(-1, name)
  lua.remove(-2)
  lua.insert(-argCount - 1)
  lua.call(argCount, resultCount)
  return resultCount
}

function checkIbuf(lua: Lua): void {
  lua.setTop(3)
  lua.pushCopy(3)
  callIn(lua, 'buffer/ibuf', 'is', 1, 1)
  if (!lua.toBoolean(-1)) throw new LuaError("msgpack.encode: argument 2 must be of type 'struct ibuf'")
  lua.pop()
}

function encode(lua: Lua): number {
  if (lua.top < 2) throw new LuaError('msgpack.encode: a Lua object expected')
  const hasIbuf = lua.top > 2
  if (hasIbuf) checkIbuf(lua)
  const writer = spareWriter?.reset() ?? new Writer(256, MAX_RESULT_BYTES)
  spareWriter = undefined
  encodeValue(lua, 2, writer, Options.check(lua, 1))
  const size = writer.pos
  lua.pushBytes(writer.bytes, 0, size)
  if (writer.bytes.length <= MAX_KEPT_BYTES) spareWriter = writer
  if (!hasIbuf) return 1
  callIn(lua, 'buffer/ibuf', 'append', 2, 0)
  return lua.results(size)
}

function decodeString(lua: Lua): number {
  const start = lua.stringAddress(2)
  const end = start + lua.lastLength
  const cursor = new Cursor(heap, lua.top > 2 ? start + Math.trunc(lua.toNumber(3)) - 1 : start, end)
  if (lua.top > 2 && !(cursor.pos >= start && cursor.pos < end)) {
    throw new LuaError('msgpack.decode: offset is out of bounds')
  }
  readValue(lua, cursor)
  lua.pushNumber(cursor.pos - start + 1)
  return 2
}

function atPointer(name: string): HostFunction {
  return (lua) => callIn(lua, 'msgpack/pointers.host', name, lua.top, 2)
}

function inStringOrAtPointer(name: string): HostFunction {
  const decodePointer = atPointer(name)
  return (lua) => (lua.type(2) === LuaType.string ? decodeString(lua) : decodePointer(lua))
}

// Each takes the serializer's options, and then the caller's arguments.
export default {
  encode,
  decode: inStringOrAtPointer('decode'),
  decode_unchecked: inStringOrAtPointer('decode_unchecked'),
  ibuf_decode: atPointer('ibuf_decode'),
  decode_array_header: atPointer('decode_array_header'),
  decode_map_header: atPointer('decode_map_header'),
}
