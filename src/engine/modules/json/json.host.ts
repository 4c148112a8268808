import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {pushAsJson, pushFromJson} from '../../codec/ordinary.js'
import {readOptions, type SerializerOptions} from '../../codec/serializer.js'
import {Options} from '../serializer.host.js'
import {JsonDecoder} from './decoder.js'
import {JsonEncoder} from './encoder.js'

/** The arguments are the serializer's options, the value, and perhaps options for this call alone. */
function optionsOfCall(lua: Lua, name: string): SerializerOptions {
  if (lua.top !== 2 && lua.top !== 3) throw new LuaError(`bad argument #1 to '${name}' (expected 1 or 2 arguments)`)
  const options = Options.check(lua, 1)
  return lua.top === 3 ? readOptions(lua, 3, options) : options
}

export default {
  encode(lua: Lua) {
    const options = optionsOfCall(lua, 'encode')
    if (pushAsJson(lua, 2, options)) return 1
    const encoder = new JsonEncoder(lua, options)
    lua.pushCopy(2)
    encoder.take()
    lua.pushBytes(encoder.out.bytes, 0, encoder.out.pos)
    return 1
  },

  decode(lua: Lua) {
    const options = optionsOfCall(lua, 'decode')
    if (!lua.isString(2)) throw new LuaError(`bad argument #1 to 'decode' (string expected, got ${lua.typeName(2)})`)
    if (!pushFromJson(lua, 2, options)) new JsonDecoder(lua, lua.toText(2, 'latin1'), options).push()
    return 1
  },
}
