// Calls from Lua into C. The function is the first value on the stack, and its arguments follow.
import {LuaType} from '../../../lua/c-api.js'
import {pushUserValue} from '../../../lua/cdata.js'
import {getErrno, setErrno} from '../../../lua/errno.js'
import {LuaError} from '../../../lua/lua-error.js'
import {RAISE, type Lua} from '../../../lua/lua.js'
import {loadLibc} from '../../../system/libc.js'
import {runningCalls, toScalarOrCallback} from './callbacks.js'
import {objectAt, pushReference, type CObject} from './cdata.js'
import {pushInstance} from './construct.js'
import {asArgument, pushScalar, toScalar} from './convert.js'
import {DOUBLE, INT, isArithmetic, pointerTo, qualified, Qualifier, sizeOf, VOID} from './ctype.js'
import type {CType, FunctionType} from './ctype.js'
import {addressOf, bytesAt, placeOf} from './memory.js'
import {aroundCall} from './process-calls.js'
import {readAddress} from './scalars.js'
import {fromNative, nativeType, prototypeOf, type NativeFunction} from './signature.js'
import {store} from './store.js'

const ANY_POINTER = pointerTo(qualified(VOID, Qualifier.const | Qualifier.volatile))
const boundFunctions = new Map<FunctionType, Map<number, NativeFunction>>()

function bind(type: FunctionType, address: number): NativeFunction {
  if (!boundFunctions.has(type)) boundFunctions.set(type, new Map())
  const byAddress = boundFunctions.get(type)!
  let bound = byAddress.get(address)
  if (!bound) {
    placeOf(address)
    bound = aroundCall(address, loadLibc().koffi.decode(BigInt(address), prototypeOf(type)) as NativeFunction)
    byAddress.set(address, bound)
  }
  return bound
}

/** The type that a value has among varargs. A Lua number is a double there. */
function promotedType(lua: Lua, index: number): CType {
  if (lua.type(index) === LuaType.number) return DOUBLE
  if (lua.type(index) === LuaType.boolean) return INT
  const type = objectAt(lua, index)?.type
  if (!type || !isArithmetic(type)) return ANY_POINTER
  return type.kind === 'float' ? DOUBLE : sizeOf(type)! < 4 ? INT : type
}

function toNative(lua: Lua, index: number, type: CType): unknown {
  if (type.kind !== 'record') return toScalarOrCallback(lua, index, type)
  const native = nativeType(type)
  const size = sizeOf(type)!
  const place = pushInstance(lua, type, size)
  store(lua, index, {type, place, size})
  const value: unknown = loadLibc().koffi.decode(bytesAt(place, size), native)
  lua.pop()
  return value
}

function readArguments(lua: Lua, {parameters}: FunctionType): unknown[] {
  const values: unknown[] = []
  for (let index = 2, {top} = lua; index <= top; index++) {
    const declared = parameters[index - 2]
    const type = declared ?? promotedType(lua, index)
    if (!declared) values.push(nativeType(type))
    values.push(asArgument(lua, index - 1, () => toNative(lua, index, type)))
  }
  return values
}

function pushResult(lua: Lua, type: CType, result: unknown): number {
  if (type.kind === 'void') return 0
  if (type.kind === 'record') {
    const size = sizeOf(type)!
    loadLibc().koffi.encode(bytesAt(pushInstance(lua, type, size), size), nativeType(type), result)
  } else if (type.kind === 'reference') pushReference(lua, type.target, placeOf(Number(result)))
  else pushScalar(lua, type, fromNative(type, result))
  return 1
}

/** A function of Tarantool's C API is a Lua function, which the cdata carries. Its arguments stay as they are. */
function callInLua(lua: Lua, {target}: FunctionType): number {
  pushUserValue(lua, 1)
  lua.replace(1)
  lua.call(lua.top - 1, 1)
  return pushResult(lua, target, target.kind === 'void' ? undefined : toScalar(lua, 1, target))
}

export function callFunction(lua: Lua, callee: CObject, type: FunctionType): number {
  const excess = lua.top - 1 - type.parameters.length
  if (excess < 0 || (excess > 0 && !type.isVariadic)) throw new LuaError('wrong number of arguments for function call')
  if (Number.isNaN(callee.place)) return callInLua(lua, type)
  const native = bind(type, callee.type.kind === 'pointer' ? readAddress(callee.place) : addressOf(callee.place))
  const values = readArguments(lua, type)
  const {koffi} = loadLibc()
  const call = {lua, hasFailed: false}
  let result: unknown
  let errno: number
  runningCalls.push(call)
  try {
    koffi.errno(getErrno())
    result = native(...values)
    errno = koffi.errno()
  } finally {
    runningCalls.pop()
  }
  const count = call.hasFailed ? RAISE : pushResult(lua, type.target, result)
  // Last, since pushing may run a finalizer that calls C too.
  setErrno(errno)
  return count
}
