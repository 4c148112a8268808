// Lua functions that C can call. As in LuaJIT, each lives until its `free`, and may not yield.
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {loadLibc} from '../../../system/libc.js'
import {log} from '../../log/logger.js'
import {describeError, hostLua, protect} from '../../runtime/host-lua.js'
import {pushScalar, toScalar} from './convert.js'
import {calledType, type CType, type FunctionType} from './ctype.js'
import {narrow, type Scalar} from './scalars.js'
import {fromNative, prototypeOf} from './signature.js'

/** A call from Lua into C. After a callback fails, its error waits at the top of the stack until C returns. */
export interface RunningCall {
  lua: Lua
  hasFailed: boolean
}

export const runningCalls: RunningCall[] = []
const functionsByAddress = new Map<bigint, Ref>()

function runCallback(type: FunctionType, address: bigint, values: unknown[]): Scalar {
  const call = runningCalls.at(-1)
  let result: Scalar = 0
  if (call?.hasFailed) return result
  const run = (lua: Lua) => {
    lua.reserve(values.length + 4)
    lua.pushRef(functionsByAddress.get(address)!)
    type.parameters.forEach((parameter, at) => pushScalar(lua, parameter, fromNative(parameter, values[at])))
    lua.call(values.length, 1)
    if (type.target.kind !== 'void') result = toScalar(lua, lua.top, type.target)
    return 0
  }
  const lua = call?.lua ?? hostLua()
  if (protect(lua, run)) return result
  if (call) call.hasFailed = true
  else {
    log.error(`an ffi callback failed: ${describeError(lua)}`)
    lua.pop()
  }
  return result
}

function createCallback(lua: Lua, index: number, type: FunctionType): bigint {
  const {koffi} = loadLibc()
  if (type.isVariadic || [type.target, ...type.parameters].some(({kind}) => kind === 'record')) {
    throw new LuaError('a callback can have neither varargs nor structs by value')
  }
  const call = (...values: unknown[]) => runCallback(type, address, values)
  const address: bigint = koffi.register(call, koffi.pointer(prototypeOf(type)))
  functionsByAddress.set(address, lua.ref(index))
  return address
}

/** As `toScalar`, but a Lua function converts to a function pointer. */
export function toScalarOrCallback(lua: Lua, index: number, type: CType, isCast = false): Scalar {
  const called = lua.type(index) === LuaType.function && type.kind === 'pointer' && calledType(type)
  return called ? narrow(type, createCallback(lua, index, called)) : toScalar(lua, index, type, isCast)
}

/** Gives a callback the function at `index` or, without one, frees it. */
export function changeCallback(lua: Lua, address: bigint, index?: number): void {
  const previous = functionsByAddress.get(address)
  if (previous === undefined) throw new LuaError('bad callback')
  lua.unref(previous)
  if (index !== undefined) functionsByAddress.set(address, lua.ref(index))
  else {
    functionsByAddress.delete(address)
    loadLibc().koffi.unregister(address)
  }
}
