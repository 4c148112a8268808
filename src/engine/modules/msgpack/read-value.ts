import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Cursor} from '../../../msgpack/cursor.js'
import {skipValues} from '../../../msgpack/skip.js'
import {MsgpackError} from '../../../msgpack/types.js'
import {pushDecoded} from '../../codec/decode.js'
import {Options} from '../serializer.host.js'

/** In shorter input, false lengths cannot claim enough memory to matter. */
const MAX_UNCHECKED_BYTES = 1024

/** Pushes the value at the cursor, by the options that are the first argument. */
export function readValue(lua: Lua, cursor: Cursor, errorLevel = 1): void {
  try {
    if (cursor.end - cursor.pos > MAX_UNCHECKED_BYTES) skipValues(cursor.bytes, cursor.pos, cursor.end)
    pushDecoded(lua, cursor, Options.check(lua, 1))
  } catch (error) {
    throw error instanceof MsgpackError ? new LuaError('msgpack.decode: invalid MsgPack', errorLevel) : error
  }
}
