import {LuaType} from '../c-api.js'
import {pushMetatableOf, pushUserValue, setUserValue, UserdataType, userdataTypeOf} from '../cdata.js'
import type {Lua} from '../lua.js'

/** A userdata whose whole state is a Lua value. */
class LuaDefinedType extends UserdataType {
  push(lua: Lua, stateIndex: number): void {
    this.create(lua, 0, 0)
    lua.pushCopy(stateIndex)
    setUserValue(lua, -2)
  }
}

const luaDefinedTypes = new Map<string, LuaDefinedType>()

export default {
  NULL: null,

  /** The name of a userdata's type, 'null', or 'park' for the mark that a parking fiber yields. */
  kind(lua: Lua) {
    if (lua.type(1) === LuaType.null) return lua.results(lua.toPointer(1) === 0 ? 'null' : 'park')
    return lua.results(userdataTypeOf(lua, 1)?.name)
  },

  metatable(lua: Lua) {
    pushMetatableOf(lua, lua.checkText(1))
    return 1
  },

  /** new_userdata(name, state, is_cdata) */
  new_userdata(lua: Lua) {
    const name = lua.checkText(1)
    if (!luaDefinedTypes.has(name)) luaDefinedTypes.set(name, new LuaDefinedType(name, lua.toBoolean(3)))
    luaDefinedTypes.get(name)!.push(lua, 2)
    return 1
  },

  /** state_of(value, name) is nil unless the value is of that type. */
  state_of(lua: Lua) {
    if (userdataTypeOf(lua, 1)?.name === lua.toText(2)) pushUserValue(lua, 1)
    else lua.pushNil()
    return 1
  },
}
