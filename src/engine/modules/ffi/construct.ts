// ffi.new and ffi.cast. The type is the first value on the stack.
import {importBuiltin} from '../../../lua/builtins.js'
import {HEADER_BYTES} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {toScalarOrCallback} from './callbacks.js'
import {anchorTo, objectAt, pushBoxed, pushObject, pushReference} from './cdata.js'
import {asArgument, toScalar} from './convert.js'
import {INT, isAggregate, isArithmetic, sizeOf, unqualified, variablePart, variableSizeOf} from './ctype.js'
import type {CType} from './ctype.js'
import {isOpaque, UUID} from './engine-types.js'
import {placeOf, type Place} from './memory.js'
import {pushMetamethod} from './metatypes.js'
import {narrow, type Scalar} from './scalars.js'
import {initialize} from './store.js'
import {typeName} from './type-name.js'

/** A count or a size, which may be cdata. */
export function checkCount(lua: Lua, index: number): number {
  if (index > lua.top) lua.argumentError(index, 'value expected')
  return Number(asArgument(lua, index, () => toScalar(lua, index, INT)))
}

/** Pushes an array or a struct, all zero. A `struct tt_uuid` is a value of the uuid module. */
export function pushInstance(lua: Lua, type: CType, size: number): Place {
  if (type !== UUID) return pushObject(lua, type, size)
  importBuiltin(lua, 'uuid/init')
  lua.getField(-1, 'frombin')
  lua.replace(-2)
  lua.pushBytes(Buffer.alloc(size))
  lua.call(1, 1)
  return lua.userdataAddress(-1) + HEADER_BYTES
}

function attachFinalizer(lua: Lua, type: CType): void {
  if (type.kind !== 'record' || !pushMetamethod(lua, type, '__gc')) return
  importBuiltin(lua, 'ffi/finalizers')
  lua.insert(-3)
  lua.call(2, 1)
}

/** Pushes a number, a pointer or a reference that was made of the second value on the stack. */
function pushConverted(lua: Lua, type: CType, value: Scalar): number {
  if (type.kind === 'reference') pushReference(lua, type.target, placeOf(Number(value)))
  else pushBoxed(lua, type, value)
  if (!isArithmetic(type) && lua.top > 2) anchorTo(lua, 2)
  return 1
}

export function construct(lua: Lua, type: CType): number {
  const {top} = lua
  const isVariable = variablePart(type) !== undefined
  const size = isVariable ? variableSizeOf(type, checkCount(lua, 2)) : sizeOf(type)
  if (size === undefined) return lua.argumentError(1, 'size of C type is unknown or too large')
  if (!isAggregate(type)) {
    if (top > 2) throw new LuaError(`too many initializers for '${typeName(type)}'`)
    return pushConverted(lua, type, top === 2 ? toScalarOrCallback(lua, 2, type) : narrow(type, 0))
  }
  initialize(lua, isVariable ? 3 : 2, top, {type, place: pushInstance(lua, type, size), size})
  attachFinalizer(lua, type)
  return 1
}

export function cast(lua: Lua, type: CType): number {
  if (lua.top < 2) lua.argumentError(2, 'value expected')
  lua.setTop(2)
  const source = objectAt(lua, 2)
  if (source?.declared === type) return 1
  if (type.kind === 'pointer' || type.kind === 'reference') {
    // A tuple or the like has no memory to point at, so it stands for the pointer to itself.
    if (source && isOpaque(source.type) && unqualified(source.type) === unqualified(type.target)) return 1
  } else if (!isArithmetic(type)) lua.argumentError(1, 'invalid C type')
  return pushConverted(lua, type, toScalarOrCallback(lua, 2, type, true))
}
