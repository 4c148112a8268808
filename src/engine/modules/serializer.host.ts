import {HandleType} from '../../lua/cdata.js'
import {tellKernel} from '../../lua/kernel.js'
import type {Lua} from '../../lua/lua.js'
import {DEFAULT_OPTIONS, msgpackOptions, readOptions, type SerializerOptions} from '../codec/serializer.js'

/** The options of one serializer, which its Lua side passes to its host functions. */
export const Options = new HandleType<SerializerOptions>('serializer options')

function pushOptions(lua: Lua, options: SerializerOptions): number {
  Options.push(lua, options)
  return 1
}

export default {
  new_options: (lua: Lua) => pushOptions(lua, {...DEFAULT_OPTIONS}),
  msgpack_options: (lua: Lua) => pushOptions(lua, msgpackOptions),

  /** Applies a table of changes, and returns every option. */
  configure(lua: Lua) {
    const options = Options.check(lua, 1)
    Object.assign(options, readOptions(lua, 2, options))
    tellKernel({marksTupleTables: Number(msgpackOptions.decode_save_metatables)})
    return lua.results(options)
  },
}
