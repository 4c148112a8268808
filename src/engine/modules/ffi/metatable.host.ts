// What metatable.lua asks of the host. Where a metatype has a say, its handler is returned for Lua to call, so that it
// may yield.
import {LuaType} from '../../../lua/c-api.js'
import int64 from '../../../lua/library/int64.host.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {areAtOneAddress, operate} from './arithmetic.js'
import {callFunction} from './call.js'
import {changeCallback} from './callbacks.js'
import {ctypeAt, describeType, objectAt, typeAt} from './cdata.js'
import {construct} from './construct.js'
import {pointeeOfObject} from './convert.js'
import {calledType, dereferenced, Qualifier, qualifiersOf} from './ctype.js'
import {assignMember, findConstant, findMember, pushMember, refuseMember} from './members.js'
import {addressOf} from './memory.js'
import {pushMetamethod} from './metatypes.js'
import {getQuickly, setQuickly} from './quick-access.js'
import {readScalar, writeScalar} from './scalars.js'
import {typeName} from './type-name.js'

/** Errors get the position of the script, not that of the metamethod in between. */
function forMetamethod(fn: HostFunction): HostFunction {
  return (lua) => {
    try {
      return fn(lua)
    } catch (error) {
      throw error instanceof LuaError ? new LuaError(error.message, 2) : error
    }
  }
}

function callbackAt(lua: Lua): {address: bigint; forget: () => void} {
  const object = objectAt(lua, 1)
  if (object?.type.kind !== 'pointer') throw new LuaError('bad callback')
  const {type, place} = object
  return {address: readScalar(type, place) as bigint, forget: () => writeScalar(type, place, 0n)}
}

const CALLBACK_METHODS: Partial<Record<string, HostFunction>> = {
  free(lua) {
    const {address, forget} = callbackAt(lua)
    changeCallback(lua, address)
    forget()
    return 0
  },
  set(lua) {
    lua.checkType(2, LuaType.function)
    changeCallback(lua, callbackAt(lua).address, 2)
    return 0
  },
}

/** Gives the member, or nil and the metatype's `__index`. */
function get(lua: Lua): number {
  if (getQuickly(lua)) return 1
  const member = findMember(lua)
  if (member) return (pushMember(lua, member), 1)
  const constant = findConstant(lua)
  if (constant !== undefined) return lua.results(constant)
  const type = typeAt(lua, 1)!
  lua.pushNil()
  if (pushMetamethod(lua, type, '__index')) return 2
  const name = type.kind === 'pointer' && calledType(type) && lua.type(2) === LuaType.string ? lua.toText(2) : ''
  return Object.hasOwn(CALLBACK_METHODS, name) ? lua.results(CALLBACK_METHODS[name]) : refuseMember(lua)
}

/** Assigns, or gives the metatype's `__newindex`. */
function set(lua: Lua): number {
  if (setQuickly(lua)) return 0
  const member = findMember(lua)
  if (member) return (assignMember(lua, member, 3), 0)
  const type = dereferenced(typeAt(lua, 1)!)
  const isConstant = qualifiersOf(type.kind === 'pointer' ? type.target : type) & Qualifier.const
  if (isConstant || findConstant(lua) !== undefined) throw new LuaError('attempt to write to constant location')
  return pushMetamethod(lua, type, '__newindex') ? 1 : refuseMember(lua)
}

function refusal(event: string, left: string, right: string): string {
  if (event === '__len') return `attempt to get length of '${left}'`
  if (event === '__concat') return `attempt to concatenate '${left}' and '${right}'`
  if (event === '__lt' || event === '__le') return `attempt to compare '${left}' with '${right}'`
  return `attempt to perform arithmetic on '${left}' and '${right}'`
}

/** Gives the result, or nil and the metatype's handler. */
function operator(event: string): [string, HostFunction] {
  const isBuiltIn = event in int64.operators
  const fn = (lua: Lua) => {
    if (isBuiltIn && operate(lua, event)) return 1
    lua.pushNil()
    if ([1, 2].some((index) => pushMetamethod(lua, objectAt(lua, index)?.type, event))) return 2
    if (event === '__eq') return lua.results(areAtOneAddress(lua))
    throw new LuaError(refusal(event, describeType(lua, 1), describeType(lua, 2)))
  }
  return [event, forMetamethod(fn)]
}

function addressText(address: bigint): string {
  if (address === 0n) return 'NULL'
  const digits = address.toString(16)
  return `0x${digits.padStart(Math.max(8, digits.length + (digits.length % 2)), '0')}`
}

export default {
  get: forMetamethod(get),
  set: forMetamethod(set),
  operators: Object.fromEntries([...Object.keys(int64.operators), '__len', '__concat'].map(operator)),
  refuse_member: refuseMember,
  type_name: (lua: Lua) => lua.results(describeType(lua, 1)),

  /** handler(value, event) */
  handler: (lua: Lua) => Number(pushMetamethod(lua, typeAt(lua, 1), lua.toText(2))),

  construct: (lua: Lua) => construct(lua, ctypeAt(lua, 1)!),

  call(lua: Lua) {
    const callee = objectAt(lua, 1)!
    const type = calledType(callee.type)
    if (!type) throw new LuaError(`'${typeName(callee.type)}' is not callable`)
    return callFunction(lua, callee, type)
  },

  to_string(lua: Lua) {
    const object = objectAt(lua, 1)
    if (!object) return lua.results(`ctype<${typeName(ctypeAt(lua, 1)!)}>`)
    const {declared, type, place} = object
    const start = `cdata<${typeName(declared)}>: `
    if (type.kind === 'enum') return lua.results(start + String(readScalar(type, place)))
    // A function that is written in Lua has no address but that of its value.
    if (Number.isNaN(place)) return lua.results(start + addressText(BigInt(addressOf(lua.toPointer(1)))))
    return lua.results(start + addressText(pointeeOfObject(object)?.address ?? BigInt(addressOf(place))))
  },
}
