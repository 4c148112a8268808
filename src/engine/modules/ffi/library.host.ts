// What shared libraries export. A library is known by its number; 0 is the process itself.
import type {LibraryHandle} from 'koffi'
import {LuaType} from '../../../lua/c-api.js'
import {setUserValue} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {loadLibc} from '../../../system/libc.js'
import {pushReference} from './cdata.js'
import {pushScalar, toScalar} from './convert.js'
import {calledType, sizeOf} from './ctype.js'
import {assignMember, pushMember} from './members.js'
import {placeOf} from './memory.js'
import {declarations, type Declaration} from './parser/scope.js'
import {openLibrary, symbolAddress} from './shared-libraries.js'
import type {Destination} from './store.js'

/** The names of Tarantool's own C API, as opposed to what any library may lack. */
const TARANTOOL_SYMBOL = /^(?:box|fiber|clock|coio|cord|ibuf|mp|say|space|tarantool|tnt|tt|luaT|luaL|lua|decimal)_/
/** Errors are those of the script that indexed the library. */
const SCRIPT_LEVEL = 2

/** They are never unloaded, since any function or pointer may have come from them. */
const libraries: LibraryHandle[] = []

function declarationAt(lua: Lua, index: number): Exclude<Declaration, {kind: 'typedef'}> {
  const name = lua.checkText(index, 'latin1')
  const declaration = declarations.get(name)
  if (declaration && declaration.kind !== 'typedef') return declaration
  throw new LuaError(`missing declaration for symbol '${name}'`, SCRIPT_LEVEL)
}

function locate(lua: Lua, {type, symbol}: Declaration & {kind: 'external'}): Destination {
  const number = lua.toNumber(1)
  const address = symbolAddress(libraries[number - 1] ?? loadLibc().library, symbol)
  if (address !== undefined) return {type, place: placeOf(address), size: sizeOf(type)}
  const isOwn = number === 0 && TARANTOOL_SYMBOL.test(symbol)
  const hint = isOwn ? " (the bundled engine has little of Tarantool's C API)" : ''
  throw new LuaError(`undefined symbol: ${symbol}${hint}`, SCRIPT_LEVEL)
}

export default {
  /** open(name, is_global) gives the library's number. */
  open: (lua: Lua) => lua.results(libraries.push(openLibrary(lua.checkText(1), lua.toBoolean(2)))),

  /** get(library, name, functions in Lua by symbol) gives the value, and whether it will always be that. */
  get(lua: Lua) {
    const declaration = declarationAt(lua, 2)
    if (declaration.kind === 'constant') return lua.results(declaration.value, true)
    const {type, symbol} = declaration
    lua.pushText(symbol, 'latin1')
    if (lua.rawGet(3) === LuaType.nil) {
      const found = locate(lua, declaration)
      if (type.kind === 'function') pushReference(lua, type, found.place)
      else pushMember(lua, found)
      return 1 + lua.results(type.kind === 'function')
    }
    const called = calledType(type)
    if (called) {
      pushReference(lua, called, NaN)
      lua.pushCopy(-2)
      setUserValue(lua, -2)
      return 1 + lua.results(true)
    }
    // For a variable, the function gives its present value.
    lua.call(0, 1)
    pushScalar(lua, type, toScalar(lua, lua.top, type))
    return 1
  },

  /** set(library, name, value) */
  set(lua: Lua) {
    const declaration = declarationAt(lua, 2)
    if (declaration.kind === 'constant' || declaration.type.kind === 'function') {
      throw new LuaError('attempt to write to constant location', SCRIPT_LEVEL)
    }
    assignMember(lua, locate(lua, declaration), 3)
    return 0
  },
}
