// The Lua values that ffi makes, and the view of any cdata as a C object.
import {importBuiltin} from '../../../lua/builtins.js'
import {LuaType, type Pointer} from '../../../lua/c-api.js'
import {HEADER_BYTES, pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {UserdataType, userdataTypeOf, type Unboxed} from '../../../lua/cdata.js'
import {pushInt64, pushUint64} from '../../../lua/int64.js'
import {NULL_POINTER_MARK} from '../../../lua/layout.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {c, heap, heapDoubles, heapWords} from '../../../lua/vm.js'
import {alignmentOf, dereferenced, isAggregate, isArithmetic, POINTER_BYTES, referenceTo} from './ctype.js'
import {sizeOf, typeWithId, VOID_POINTER, type CType} from './ctype.js'
import {ENGINE_TYPES, isOpaque, refuseOpaque} from './engine-types.js'
import type {Place} from './memory.js'
import {readScalar, writeScalar, type Scalar} from './scalars.js'
import {typeName} from './type-name.js'

export interface CObject {
  /** What `ffi.typeof` says. */
  declared: CType
  /** The same, unless that is a reference: then what it refers to. */
  type: CType
  /** Where the bytes are; for a function, its code. */
  place: Place
  /** Undefined where the end of the object is not known. */
  size: number | undefined
}

/** Before its own bytes, if it has any, a value has the id of its type, its size or -1, and its place. */
const DESCRIPTOR_BYTES = 16
const HEAP_ALIGNMENT = 8

/** Stands for the bytes of `box.NULL`, which has none. */
const NULL_CELL = c.malloc(POINTER_BYTES)
heap.fill(0, NULL_CELL, NULL_CELL + POINTER_BYTES)
const NULL_OBJECT: CObject = {declared: VOID_POINTER, type: VOID_POINTER, place: NULL_CELL, size: POINTER_BYTES}

/** In the place of `NULL_POINTER_MARK`: a reference that is known to lie wholly in the object that it keeps alive. */
const WITHIN_OWNER_MARK = 1

export const typeIdIn = (descriptor: Pointer) => heapWords[descriptor >> 2]!
export const sizeIn = (descriptor: Pointer) => heapWords[(descriptor >> 2) + 1]!
export const placeIn = (descriptor: Pointer): Place => heapDoubles[(descriptor >> 3) + 1]!
export const isWithinOwner = (descriptor: Pointer) => heapWords[(descriptor >> 2) - 1] === WITHIN_OWNER_MARK

let hasMetatable = false

class FfiType extends UserdataType {
  push(lua: Lua, type: CType, size: number | undefined, ownBytes: number, mark = 0): Pointer {
    if (!hasMetatable) {
      importBuiltin(lua, 'ffi/metatable')
      lua.pop()
      hasMetatable = true
    }
    const descriptor = this.create(lua, DESCRIPTOR_BYTES + ownBytes, mark)
    heapWords[descriptor >> 2] = type.id
    heapWords[(descriptor >> 2) + 1] = size ?? -1
    return descriptor
  }

  descriptorAt(lua: Lua, index: number): Pointer {
    const header = this.headerAt(lua, index)
    return header && header + HEADER_BYTES
  }

  objectAt(lua: Lua, index: number): CObject | undefined {
    const descriptor = this.descriptorAt(lua, index)
    if (descriptor === 0) return undefined
    const declared = typeWithId(typeIdIn(descriptor))
    const size = sizeIn(descriptor)
    return {declared, type: dereferenced(declared), place: placeIn(descriptor), size: size < 0 ? undefined : size}
  }

  override cTypeName(lua: Lua, index: number): string {
    return typeName(this.objectAt(lua, index)!.type)
  }

  override unbox(lua: Lua, index: number): Unboxed | undefined {
    const {declared, type, place} = this.objectAt(lua, index)!
    if (this === CTypeValue) return {kind: 'ctype', value: declared.id}
    if (type.kind === 'pointer') {
      return type.target.kind === 'void' && readScalar(type, place) === 0n ? {kind: 'nil', value: 0} : undefined
    }
    if (!isArithmetic(type)) return undefined
    const value = readScalar(type, place)
    if (type.kind === 'float') return {kind: type.size === 4 ? 'float' : 'double', value}
    return {kind: type.kind === 'bool' ? 'boolean' : type.kind === 'integer' ? 'integer' : 'enum', value}
  }
}

const CdataValue = new FfiType('ffi', true)
const CTypeValue = new FfiType('ctype', true)

/** 0 unless ffi made the value. */
export const descriptorAt = (lua: Lua, index: number) => CdataValue.descriptorAt(lua, index)

/** Undefined for a ctype, and for what is not cdata. */
export function objectAt(lua: Lua, index: number): CObject | undefined {
  const own = CdataValue.objectAt(lua, index)
  if (own) return own
  if (lua.type(index) === LuaType.null) return NULL_OBJECT
  const declared = ENGINE_TYPES.get(userdataTypeOf(lua, index)?.name ?? '')
  if (!declared) return undefined
  const type = dereferenced(declared)
  return {declared, type, place: lua.userdataAddress(index) + HEADER_BYTES, size: isOpaque(type) ? 0 : sizeOf(type)}
}

/** The type that a ctype stands for. */
export const ctypeAt = (lua: Lua, index: number) => CTypeValue.objectAt(lua, index)?.declared

/** The type of a ctype or of any other cdata. */
export const typeAt = (lua: Lua, index: number) => ctypeAt(lua, index) ?? objectAt(lua, index)?.declared

/** How LuaJIT's messages call the type of a value. */
export function describeType(lua: Lua, index: number): string {
  const type = typeAt(lua, index)
  return type ? typeName(dereferenced(type)) : lua.typeName(index)
}

const ctypeValues = new Map<CType, Ref>()

export function pushCType(lua: Lua, type: CType): void {
  const known = ctypeValues.get(type)
  if (known !== undefined) return lua.pushRef(known)
  CTypeValue.push(lua, type, undefined, 0)
  ctypeValues.set(type, lua.ref(-1))
}

function setPlace(descriptor: Pointer, place: Place): Place {
  return (heapDoubles[(descriptor >> 3) + 1] = place)
}

/** Pushes a value that has its own bytes, all zero. */
export function pushObject(lua: Lua, type: CType, size: number): Place {
  if (isOpaque(type)) refuseOpaque(type)
  const alignment = Math.max(alignmentOf(type), HEAP_ALIGNMENT)
  const descriptor = CdataValue.push(lua, type, size, size + alignment - HEAP_ALIGNMENT)
  const place = Math.ceil((descriptor + DESCRIPTOR_BYTES) / alignment) * alignment
  heap.fill(0, place, place + size)
  return setPlace(descriptor, place)
}

/** Pushes a number or a pointer as cdata. */
export function pushBoxed(lua: Lua, type: CType, value: Scalar): void {
  if (type.kind === 'integer' && type.size === 8) return (type.isUnsigned ? pushUint64 : pushInt64)(lua, value)
  const isNull = type.kind === 'pointer' && value === 0n
  const descriptor = CdataValue.push(lua, type, sizeOf(type), POINTER_BYTES, isNull ? NULL_POINTER_MARK : 0)
  writeScalar(type, setPlace(descriptor, descriptor + DESCRIPTOR_BYTES), value)
}

/** Pushes a value that stands for an object elsewhere: a reference, or a function. */
export function pushReference(lua: Lua, type: CType, place: Place, size?: number, isInOwner = false): void {
  const declared = type.kind === 'function' ? type : referenceTo(type)
  setPlace(CdataValue.push(lua, declared, size, 0, isInOwner ? WITHIN_OWNER_MARK : 0), place)
}

/**
 * Makes the pointer or reference at the top keep alive the memory that it was derived from. LuaJIT leaves that to the
 * script, but one that forgets may work there by luck, and here the collector runs at other times.
 */
export function anchorTo(lua: Lua, source: number): void {
  pushOwner(lua, source)
  setUserValue(lua, -2)
}

function pushOwner(lua: Lua, index: number): void {
  const kind = CdataValue.objectAt(lua, index)?.declared.kind
  if (kind === 'pointer' || kind === 'reference') pushUserValue(lua, index)
  else lua.pushCopy(index)
}

/** Refuses a write that leaves the array, struct or string that a pointer was derived from: it would damage the heap. */
export function checkWithinOwner(lua: Lua, index: number, place: Place, sizeBytes: number): void {
  pushOwner(lua, index)
  const object = objectAt(lua, -1)
  const isString = lua.type(-1) === LuaType.string
  const start = isString ? lua.stringAddress(-1) : object && isAggregate(object.type) ? object.place : undefined
  const size = isString ? lua.lastLength + 1 : object?.size
  lua.pop()
  if (start === undefined || size === undefined) return
  if (place < start || place + sizeBytes > start + size) throw new LuaError('attempt to write out of bounds')
}
