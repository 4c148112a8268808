import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {heap} from '../../../lua/vm.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {skipValues} from '../../../msgpack/skip.js'
import {MsgpackError} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {pushDecoded} from '../../codec/decode.js'
import {encodeValue} from '../../codec/encode.js'
import {Options} from '../serializer.host.js'

const MAX_KEPT_BYTES = 1024 * 1024
/** Lua's heap must hold the result twice while it becomes a string. */
const MAX_RESULT_BYTES = 2 ** 30
/** In shorter input, false lengths cannot claim enough memory to matter. */
const MAX_UNCHECKED_BYTES = 1024
/** Taken while in use, since `__serialize` may call `encode` again. */
let spareWriter: Writer | undefined

// Both functions take the serializer's options, and then the caller's arguments.
export default {
  encode(lua: Lua) {
    if (lua.top < 2) throw new LuaError('msgpack.encode: a Lua object expected')
    if (lua.top > 2) throw new LuaError("msgpack.encode: argument 2 must be of type 'struct ibuf'")
    const writer = spareWriter?.reset() ?? new Writer(256, MAX_RESULT_BYTES)
    spareWriter = undefined
    encodeValue(lua, 2, writer, Options.check(lua, 1))
    lua.pushBytes(writer.bytes, 0, writer.pos)
    if (writer.bytes.length <= MAX_KEPT_BYTES) spareWriter = writer
    return 1
  },

  decode(lua: Lua) {
    if (lua.type(2) !== LuaType.string) throw new LuaError("msgpack.decode: a Lua string or 'char *' expected")
    const start = lua.stringAddress(2)
    const end = start + lua.lastLength
    const cursor = new Cursor(heap, lua.top > 2 ? start + Math.trunc(lua.toNumber(3)) - 1 : start, end)
    if (lua.top > 2 && !(cursor.pos >= start && cursor.pos < end)) {
      throw new LuaError('msgpack.decode: offset is out of bounds')
    }
    try {
      if (end - cursor.pos > MAX_UNCHECKED_BYTES) skipValues(heap, cursor.pos, end)
      pushDecoded(lua, cursor, Options.check(lua, 1))
    } catch (error) {
      throw error instanceof MsgpackError ? new LuaError('msgpack.decode: invalid MsgPack') : error
    }
    lua.pushNumber(cursor.pos - start + 1)
    return 2
  },
}
