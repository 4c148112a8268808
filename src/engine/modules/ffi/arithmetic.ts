// Operators on numbers and pointers. The operands are the first two values on the stack.
import {LuaType} from '../../../lua/c-api.js'
import int64 from '../../../lua/library/int64.host.js'
import type {Lua} from '../../../lua/lua.js'
import {anchorTo, objectAt, pushBoxed} from './cdata.js'
import {areAlike} from './compatibility.js'
import {numberAt, pointeeAt, type Pointee} from './convert.js'
import {INT64, pointerTo, sizeOf, UINT64, unqualified} from './ctype.js'
import {narrow, type Scalar} from './scalars.js'

/** A number, numeric cdata, or the name of a constant of the other operand's enum. */
function operandAt(lua: Lua, index: number): Scalar | undefined {
  if (lua.type(index) === LuaType.boolean) return undefined
  if (lua.type(index) !== LuaType.string) return numberAt(lua, index)
  const other = objectAt(lua, 3 - index)?.type
  return other?.kind === 'enum' ? other.tag.constants.get(lua.toText(index, 'latin1')) : undefined
}

/** All arithmetic on numeric cdata is that of 64-bit integers, even for a double. */
function operateOnNumbers(lua: Lua, event: string, left: Scalar, right: Scalar): void {
  const isUnsigned = [1, 2].some((index) => unqualified(objectAt(lua, index)?.type ?? INT64) === UINT64)
  const type = isUnsigned ? UINT64 : INT64
  lua.setTop(0)
  pushBoxed(lua, type, narrow(type, left))
  pushBoxed(lua, type, narrow(type, right))
  int64.operators[event]!(lua)
}

function pointerAt(lua: Lua, index: number): Pointee | undefined {
  const kind = objectAt(lua, index)?.type.kind
  const isPointer = kind === 'pointer' || kind === 'array' || kind === 'function' || lua.isNil(index)
  return isPointer ? pointeeAt(lua, index) : undefined
}

function relatePointers(event: string, left: Pointee, right: Pointee): number | boolean | undefined {
  if (event === '__eq') return left.address === right.address
  if (!areAlike(left.target, right.target)) return undefined
  if (event === '__lt') return left.address < right.address
  if (event === '__le') return left.address <= right.address
  const step = sizeOf(left.target)
  return event === '__sub' && step ? Number(BigInt.asIntN(64, left.address - right.address) / BigInt(step)) : undefined
}

function movePointer(lua: Lua, index: number, {address, target}: Pointee, count: bigint): boolean {
  const step = sizeOf(target)
  if (step === undefined) return false
  pushBoxed(lua, pointerTo(target), BigInt.asUintN(64, address + count * BigInt(step)))
  anchorTo(lua, index)
  return true
}

/** Pushes the result, or returns false if C has no such operation. */
export function operate(lua: Lua, event: string): boolean {
  const [leftNumber, rightNumber] = [operandAt(lua, 1), operandAt(lua, 2)]
  if (leftNumber !== undefined && rightNumber !== undefined) {
    operateOnNumbers(lua, event, leftNumber, rightNumber)
    return true
  }
  const [left, right] = [pointerAt(lua, 1), pointerAt(lua, 2)]
  if (left && right) {
    const result = relatePointers(event, left, right)
    if (result !== undefined) lua.push(result)
    return result !== undefined
  }
  const [pointer, number] = [left ?? right, leftNumber ?? rightNumber]
  if (!pointer || number === undefined) return false
  const count = narrow(INT64, number) as bigint
  if (event === '__add') return movePointer(lua, left ? 1 : 2, pointer, count)
  return event === '__sub' && left !== undefined && movePointer(lua, 1, left, -count)
}

/** Without an `__eq`, two objects are equal if they are at one address. */
export function areAtOneAddress(lua: Lua): boolean {
  const [left, right] = [objectAt(lua, 1), objectAt(lua, 2)]
  if (left?.type.kind === 'record' && right?.type.kind === 'record') return left.place === right.place
  const address = pointeeAt(lua, 1)?.address
  return address !== undefined && address === pointeeAt(lua, 2)?.address
}
