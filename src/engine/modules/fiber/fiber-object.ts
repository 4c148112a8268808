import {LuaType} from '../../../lua/c-api.js'
import {HandleType} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {liveFibers} from '../../runtime/fiber.js'
import {FiberLocal, fiberHooks, type Fiber} from '../../runtime/scheduler.js'

export const FiberObject = new HandleType<Fiber>('fiber')

const objectRef = new FiberLocal<Ref>()
const storageRef = new FiberLocal<Ref>()

fiberHooks.onEnd.push((fiber) => {
  for (const local of [objectRef, storageRef]) {
    const ref = local.get(fiber)
    if (ref !== undefined) fiber.thread.lua.unref(ref)
    local.set(undefined, fiber)
  }
})

function pushKept(lua: Lua, fiber: Fiber, local: FiberLocal<Ref>, pushNew: () => void): void {
  const ref = local.get(fiber)
  if (ref !== undefined) return lua.pushRef(ref)
  pushNew()
  local.set(lua.ref(-1), fiber)
}

/** A live fiber has one object, so that scripts can compare them and use them as keys. */
export function pushFiber(lua: Lua, fiber: Fiber): void {
  pushKept(lua, fiber, objectRef, () => FiberObject.push(lua, fiber))
}

export function pushStorage(lua: Lua, fiber: Fiber): void {
  pushKept(lua, fiber, storageRef, () => lua.newTable())
}

/** The id that an argument gives, as a fiber object or as a number. */
export function fiberIdAt(lua: Lua, index: number): number {
  return lua.type(index) === LuaType.number ? lua.toNumber(index) : FiberObject.check(lua, index).id
}

export function checkFiber(lua: Lua, index: number): Fiber {
  const fiber = liveFibers.get(fiberIdAt(lua, index))
  if (!fiber) throw new LuaError('the fiber is dead')
  return fiber
}
