// Elements and fields. The object is the first value on the stack, and the key the second.
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {anchorTo, checkWithinOwner, describeType, objectAt, pushReference, typeAt, type CObject} from './cdata.js'
import {pushScalar} from './convert.js'
import {dereferenced, isAggregate, qualified, Qualifier, qualifiersOf, sizeOf, type CType} from './ctype.js'
import {isOpaque, refuseOpaque} from './engine-types.js'
import {placeOf} from './memory.js'
import {readAddress, readBits, readScalar} from './scalars.js'
import {fieldOf, store, type Destination} from './store.js'
import {typeName} from './type-name.js'

function positionAt(lua: Lua, index: number): number | undefined {
  if (lua.type(index) === LuaType.number) return Math.trunc(lua.toNumber(index))
  const key = objectAt(lua, index)
  return key?.type.kind === 'integer' || key?.type.kind === 'enum' ? Number(readScalar(key.type, key.place)) : undefined
}

function findElement({type, place, size}: CObject, position: number): Destination | undefined {
  if (type.kind !== 'pointer' && type.kind !== 'array') return undefined
  const step = sizeOf(type.target)
  if (step === undefined) throw new LuaError('size of C type is unknown or too large')
  const offset = position * step
  if (type.kind === 'pointer') {
    const address = readAddress(place)
    return {type: type.target, place: placeOf(address && address + offset), size: step}
  }
  if (!(offset >= 0 && offset + step <= (size ?? 2 ** 31))) {
    throw new LuaError(`index ${position} is out of bounds for '${typeName(type)}'`)
  }
  return {type: type.target, place: place + offset, size: step}
}

function findField(object: CObject, name: string): Destination | undefined {
  const isPointer = object.type.kind === 'pointer'
  const record = object.type.kind === 'pointer' ? object.type.target : object.type
  const layout = record.kind === 'record' ? record.tag.layout : undefined
  const field = layout?.fieldsByName.get(name)
  if (!layout || !field) return undefined
  if (isOpaque(record)) refuseOpaque(record)
  const found = fieldOf(isPointer ? {place: placeOf(readAddress(object.place)), size: undefined} : object, field)
  // In C, a last member `[0]` or `[1]` is the start of whatever was allocated behind the struct.
  const mayRunOn = field === layout.fields.at(-1) && field.type.kind === 'array' && Number(field.type.length) <= 1
  if (mayRunOn && (isPointer || object.declared.kind === 'reference')) found.size = undefined
  found.type = qualified(found.type, record.qualifiers)
  return found
}

export function findMember(lua: Lua): Destination | undefined {
  const object = objectAt(lua, 1)
  if (!object) return undefined
  if (lua.type(2) === LuaType.string) return findField(object, lua.toText(2, 'latin1'))
  const position = positionAt(lua, 2)
  return position === undefined ? undefined : findElement(object, position)
}

/** A `static const` or an enumerator that was declared inside the struct. */
export function findConstant(lua: Lua): number | undefined {
  const type = dereferenced(typeAt(lua, 1)!)
  const record = type.kind === 'pointer' ? type.target : type
  const hasConstants = record.kind === 'record' && record.tag.constants.size > 0 && lua.type(2) === LuaType.string
  return hasConstants ? record.tag.constants.get(lua.toText(2, 'latin1')) : undefined
}

function followed(member: Destination): Destination {
  if (member.type.kind !== 'reference') return member
  const type: CType = member.type.target
  return {type, place: placeOf(readAddress(member.place)), size: sizeOf(type)}
}

/** Pushes the value, or a reference to an array or a struct, which keeps the first value on the stack alive. */
export function pushMember(lua: Lua, member: Destination): void {
  const {type, place, size, bits} = followed(member)
  if (!isAggregate(type)) return pushScalar(lua, type, bits ? readBits(type, place, bits) : readScalar(type, place))
  pushReference(lua, type, place, size)
  if (member.type.kind !== 'reference') anchorTo(lua, 1)
}

export function assignMember(lua: Lua, member: Destination, index: number): void {
  const to = followed(member)
  if (qualifiersOf(to.type) & Qualifier.const) throw new LuaError('attempt to write to constant location')
  const size = to.size ?? sizeOf(to.type)
  if (to === member) checkWithinOwner(lua, 1, to.place, to.bits ? 1 : (size ?? 0))
  store(lua, index, {type: to.type, place: to.place, size, bits: to.bits})
}

export function refuseMember(lua: Lua): never {
  const type = dereferenced(typeAt(lua, 1)!)
  const name = typeName(type.kind === 'pointer' && type.target.kind === 'record' ? type.target : type)
  if (lua.type(2) === LuaType.string) throw new LuaError(`'${name}' has no member named '${lua.toText(2)}'`)
  throw new LuaError(`'${name}' cannot be indexed with '${describeType(lua, 2)}'`)
}
