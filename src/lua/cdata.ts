import {LuaType, REGISTRY_INDEX, type Pointer} from './c-api.js'
import type {Lua} from './lua.js'
import {copyToHeap} from './slots.js'
import {c, heap, heapWords} from './vm.js'

// Every userdata starts with two words: its type's tag, which is negative if `type` is to say 'cdata', and the length
// of the bytes that follow or the number of its JavaScript object.
export const HEADER_BYTES = 8

/** The number in cdata that ffi made; of a ctype, its id. */
export interface Unboxed {
  kind: 'nil' | 'boolean' | 'integer' | 'float' | 'double' | 'enum' | 'ctype'
  value: number | bigint
}

const typesById: UserdataType[] = []
const idsByName = new Map<string, number>()

/** Types are known by name, so Lua may fill a metatable before or after the host defines the type. */
function idOfName(name: string): number {
  if (!idsByName.has(name)) idsByName.set(name, idsByName.size + 1)
  return idsByName.get(name)!
}

/** Pushes the metatable that all values of the named type share. */
export function pushMetatableOf(lua: Lua, name: string): void {
  pushMetatable(lua, idOfName(name))
}

function pushMetatable(lua: Lua, id: number): void {
  if (lua.rawGetIndex(REGISTRY_INDEX, -id) !== LuaType.nil) return
  lua.pop()
  lua.newTable()
  lua.pushCopy(-1)
  lua.rawSetIndex(REGISTRY_INDEX, -id)
}

export abstract class UserdataType {
  private readonly id: number
  readonly tag: number
  private isPrepared = false

  constructor(
    readonly name: string,
    readonly isCdata: boolean,
  ) {
    this.id = idOfName(name)
    this.tag = isCdata ? -this.id : this.id
    typesById[this.id] = this
  }

  is(lua: Lua, index: number): boolean {
    return this.headerAt(lua, index) !== 0
  }

  pushMetatable(lua: Lua): void {
    pushMetatable(lua, this.id)
  }

  /** What LuaJIT's messages call the value, if not just "cdata". */
  cTypeName?(lua: Lua, index: number): string
  unbox?(lua: Lua, index: number): Unboxed | undefined

  /** 0 for a value of another type. */
  protected headerAt(lua: Lua, index: number): Pointer {
    const header = lua.userdataAddress(index)
    return header !== 0 && heapWords[header >> 2] === this.tag ? header : 0
  }

  /** The VM's error messages call a userdata by its `__name`, and `getmetatable` gives 'ffi' for any cdata. */
  private prepareMetatable(lua: Lua): void {
    this.isPrepared = true
    lua.pushText(this.isCdata ? 'cdata' : 'userdata')
    lua.setField(-2, '__name')
    if (!this.isCdata) return
    lua.pushText('ffi')
    lua.setField(-2, '__metatable')
  }

  protected create(lua: Lua, sizeBytes: number, secondWord: number): Pointer {
    const header = c.lua_newuserdatauv(lua.L, HEADER_BYTES + sizeBytes, 1)
    heapWords[header >> 2] = this.tag
    heapWords[(header >> 2) + 1] = secondWord
    this.pushMetatable(lua)
    if (!this.isPrepared) this.prepareMetatable(lua)
    lua.setMetatable(-2)
    return header + HEADER_BYTES
  }
}

/** Values that hold their bytes inside Lua's memory, and so need no finalizer. `type` calls them 'cdata'. */
export class CdataType extends UserdataType {
  constructor(name: string) {
    super(name, true)
  }

  push(lua: Lua, bytes: Uint8Array, start = 0, end = bytes.length): void {
    copyToHeap(bytes, start, end, this.allocate(lua, end - start))
  }

  /** Pushes a value whose bytes the caller writes at the returned place in `heap`. */
  allocate(lua: Lua, sizeBytes: number): Pointer {
    return this.create(lua, sizeBytes, sizeBytes)
  }

  /** Where the bytes start in `heap`, or 0 for a value of another type. */
  address(lua: Lua, index: number): Pointer {
    const header = this.headerAt(lua, index)
    return header && header + HEADER_BYTES
  }

  /** The number of bytes at an `address`. */
  sizeAt(address: Pointer): number {
    return heapWords[(address >> 2) - 1]!
  }

  /** The bytes in place: valid only while Lua holds the value. */
  view(lua: Lua, index: number): Buffer {
    const address = this.address(lua, index) || lua.typeError(index, this.name)
    return heap.subarray(address, address + this.sizeAt(address))
  }
}

export interface HandleOptions<T> {
  cdata?: boolean
  /** Runs when Lua collects the value. */
  finalize?: (object: T) => void
}

/** Values that stand for a JavaScript object and keep it alive. Each `push` makes a new value. */
export class HandleType<T> extends UserdataType {
  private readonly objects: (T | undefined)[] = []
  private readonly freeSlots: number[] = []

  constructor(
    name: string,
    private readonly options: HandleOptions<T> = {},
  ) {
    super(name, options.cdata ?? false)
  }

  push(lua: Lua, object: T): void {
    this.pushMetatable(lua)
    lua.pushFunction(this.collect)
    lua.setField(-2, '__gc')
    lua.pop()
    const slot = this.freeSlots.pop() ?? this.objects.length
    this.objects[slot] = object
    this.create(lua, 0, slot)
  }

  get(lua: Lua, index: number): T | undefined {
    const header = this.headerAt(lua, index)
    return header === 0 ? undefined : this.objects[heapWords[(header >> 2) + 1]!]
  }

  check(lua: Lua, index: number): T {
    return this.get(lua, index) ?? lua.typeError(index, this.name)
  }

  private readonly collect = (lua: Lua): number => {
    const object = this.get(lua, 1)
    if (object === undefined) return 0
    const slotWord = (this.headerAt(lua, 1) >> 2) + 1
    this.objects[heapWords[slotWord]!] = undefined
    this.freeSlots.push(heapWords[slotWord]!)
    heapWords[slotWord] = -1
    this.options.finalize?.(object)
    return 0
  }
}

export function userdataTypeOf(lua: Lua, index: number): UserdataType | undefined {
  if (lua.type(index) !== LuaType.userdata) return undefined
  return typesById[Math.abs(heapWords[lua.userdataAddress(index) >> 2]!)]
}

export function unbox(lua: Lua, index: number): Unboxed | undefined {
  return userdataTypeOf(lua, index)?.unbox?.(lua, index)
}

/** Pushes the one Lua value that a userdata may carry. */
export function pushUserValue(lua: Lua, index: number): LuaType {
  return c.lua_getiuservalue(lua.L, index, 1) as LuaType
}

/** Pops a value for the userdata to carry. */
export function setUserValue(lua: Lua, index: number): void {
  c.lua_setiuservalue(lua.L, index, 1)
}
