// The functions of the ffi module that concern types and memory.
import {LuaType} from '../../../lua/c-api.js'
import {getErrno, setErrno} from '../../../lua/errno.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {objectAt, pushCType, typeAt} from './cdata.js'
import {isOfType} from './compatibility.js'
import {cast, checkCount, construct} from './construct.js'
import {alignmentOf, dereferenced, sizeOf, variablePart, variableSizeOf, type CType} from './ctype.js'
import {isOpaque, UUID} from './engine-types.js'
import {parseDeclarations, parseType} from './parser/parser.js'
import type {Parameter} from './parser/tokens.js'
import {bytesAtPointer, stringAtPointer} from './pointers.js'

const ABI = new Set(['64bit', 'le', 'fpu', 'hardfp'])

/** The arguments after the first, which stand for each `$` in it. */
function readParameters(lua: Lua): Parameter[] {
  return Array.from({length: lua.top - 1}, (_, offset) => {
    const index = offset + 2
    if (lua.type(index) === LuaType.string) return lua.toText(index, 'latin1')
    if (lua.type(index) === LuaType.number) return lua.checkInteger(index)
    return typeAt(lua, index) ?? lua.typeError(index, 'type parameter')
  })
}

/** The first argument: a declaration, a ctype or any cdata. */
function checkType(lua: Lua, parameters?: Parameter[]): CType {
  if (lua.type(1) === LuaType.string) return parseType(lua.toText(1, 'latin1'), parameters)
  return typeAt(lua, 1) ?? lua.typeError(1, 'C type')
}

export default {
  cdef(lua: Lua) {
    parseDeclarations(lua.checkText(1, 'latin1'), readParameters(lua))
    return 0
  },

  new: (lua: Lua) => construct(lua, checkType(lua)),
  cast: (lua: Lua) => cast(lua, checkType(lua)),

  typeof(lua: Lua) {
    pushCType(lua, checkType(lua, readParameters(lua)))
    return 1
  },

  istype(lua: Lua) {
    const wanted = checkType(lua)
    if (lua.top < 2) lua.argumentError(2, 'value expected')
    const actual = typeAt(lua, 2)
    return lua.results(actual !== undefined && isOfType(wanted, actual))
  },

  sizeof(lua: Lua) {
    const type = dereferenced(checkType(lua))
    if (!variablePart(type)) return lua.results(sizeOf(type))
    return lua.results(objectAt(lua, 1)?.size ?? variableSizeOf(type, checkCount(lua, 2)))
  },

  alignof: (lua: Lua) => lua.results(alignmentOf(dereferenced(checkType(lua)))),

  offsetof(lua: Lua) {
    const type = dereferenced(checkType(lua))
    const name = lua.checkText(2, 'latin1')
    const field = type.kind === 'record' ? type.tag.layout?.fieldsByName.get(name) : undefined
    if (!field) return 0
    return field.bits ? lua.results(field.offset, field.bits.position, field.bits.width) : lua.results(field.offset)
  },

  metatype(lua: Lua) {
    const type = checkType(lua)
    lua.checkType(2, LuaType.table)
    if (type.kind !== 'record') return lua.argumentError(1, 'invalid C type')
    if (type.tag.metatable !== undefined || type === UUID || isOpaque(type)) {
      throw new LuaError('cannot change a protected metatable')
    }
    type.tag.metatable = lua.ref(2)
    pushCType(lua, type)
    return 1
  },

  string(lua: Lua) {
    if (lua.top === 0) lua.argumentError(1, 'value expected')
    return lua.results(lua.isNil(2) ? stringAtPointer(lua, 1) : bytesAtPointer(lua, 1, checkCount(lua, 2)))
  },

  copy(lua: Lua) {
    const size = lua.type(2) === LuaType.string && lua.top < 3 ? lua.rawLength(2) + 1 : checkCount(lua, 3)
    bytesAtPointer(lua, 1, size, true).set(bytesAtPointer(lua, 2, size))
    return 0
  },

  fill(lua: Lua) {
    bytesAtPointer(lua, 1, checkCount(lua, 2), true).fill(lua.isNil(3) ? 0 : checkCount(lua, 3) & 0xff)
    return 0
  },

  errno(lua: Lua) {
    const previous = getErrno()
    if (lua.top > 0) setErrno(checkCount(lua, 1))
    return lua.results(previous)
  },

  abi: (lua: Lua) => lua.results(ABI.has(lua.checkText(1))),
}
