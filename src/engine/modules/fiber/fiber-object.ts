import {LuaType} from '../../../lua/c-api.js'
import {HEADER_BYTES, UserdataType} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {heap} from '../../../lua/vm.js'
import {liveFibers} from '../../runtime/fiber.js'
import {FiberLocal, fiberHooks, type Fiber} from '../../runtime/scheduler.js'

/** Holds only the id, so it needs no finalizer and does not keep a dead fiber in memory. */
class FiberObjectType extends UserdataType {
  push(lua: Lua, id: number): void {
    heap.writeDoubleLE(id, this.create(lua, 8, 0))
  }

  idAt(lua: Lua, index: number): number {
    return heap.readDoubleLE((this.headerAt(lua, index) || lua.typeError(index, this.name)) + HEADER_BYTES)
  }
}

const FiberObject = new FiberObjectType('fiber', false)

const objectRef = new FiberLocal<Ref>()
const storageRef = new FiberLocal<Ref>()

/** Joinable fibers that have ended. As in Tarantool, they pass for suspended until they are joined. */
export const unjoinedFibers = new Map<number, Fiber>()

export function findFiber(id: number): Fiber | undefined {
  return liveFibers.get(id) ?? unjoinedFibers.get(id)
}

/** Lets Lua collect the fiber's object and storage. */
export function releaseFiber(lua: Lua, fiber: Fiber): void {
  unjoinedFibers.delete(fiber.id)
  for (const local of [objectRef, storageRef]) {
    const ref = local.get(fiber)
    if (ref !== undefined) lua.unref(ref)
    local.set(undefined, fiber)
  }
}

fiberHooks.onEnd.push((fiber) => {
  if (!unjoinedFibers.has(fiber.id)) releaseFiber(fiber.thread.lua, fiber)
})

function pushKept(lua: Lua, fiber: Fiber, local: FiberLocal<Ref>, pushNew: () => void): void {
  const ref = local.get(fiber)
  if (ref !== undefined) return lua.pushRef(ref)
  pushNew()
  local.set(lua.ref(-1), fiber)
}

/** A live fiber has one object, so that scripts can compare them and use them as keys. */
export function pushFiber(lua: Lua, fiber: Fiber): void {
  pushKept(lua, fiber, objectRef, () => FiberObject.push(lua, fiber.id))
}

export function pushStorage(lua: Lua, fiber: Fiber): void {
  pushKept(lua, fiber, storageRef, () => lua.newTable())
}

/** The id that an argument gives, as a fiber object or as a number. */
export function fiberIdAt(lua: Lua, index: number): number {
  return lua.type(index) === LuaType.number ? lua.toNumber(index) : FiberObject.idAt(lua, index)
}

export function checkFiber(lua: Lua, index: number): Fiber {
  const fiber = findFiber(fiberIdAt(lua, index))
  if (!fiber) throw new LuaError('the fiber is dead')
  return fiber
}
