import {LuaType, REGISTRY_INDEX, type Pointer} from './c-api.js'
import {
  FRAME_FUNCTION,
  FRAME_LIMIT,
  NULL_POINTER_MARK,
  SLOT_BYTES,
  SLOT_TAG,
  STRING_BYTES,
  Tag,
  THREAD_FRAME,
  THREAD_TOP,
  TYPE_MASK,
  USERDATA_BYTES,
} from './layout.js'
import {LuaError} from './lua-error.js'
import {copyAsciiToHeap, copyToHeap, numberAt, setNumber, stringLength, wordAt} from './slots.js'
import {c, heap, heapWords, internedCString} from './vm.js'

const SCRATCH_BYTES = 64 * 1024
const scratch = c.malloc(SCRATCH_BYTES)
const lengthCell = c.malloc(4)

/** Stands in for the slot of a missing argument. Its tag is a kind of nil that no stack holds. */
const NO_SLOT = c.malloc(SLOT_BYTES)
heap[NO_SLOT + SLOT_TAG] = 0x20

/** Names a value that the registry keeps alive until `unref`. */
export type Ref = number

/**
 * The value stack of one Lua thread. Indexes are the C API's: 1 is the first argument and -1 the top. A host function
 * has 20 free slots; `reserve` makes more.
 */
export class Stack {
  constructor(readonly L: Pointer) {}

  get top(): number {
    return (wordAt(this.L + THREAD_TOP) - this.base) / SLOT_BYTES - 1
  }

  private get base(): Pointer {
    return wordAt(wordAt(this.L + THREAD_FRAME) + FRAME_FUNCTION)
  }

  /** Where the value at `index` lies, until the next call into the VM. */
  slot(index: number): Pointer {
    const top = wordAt(this.L + THREAD_TOP)
    if (index < 0) return top + index * SLOT_BYTES
    const slot = this.base + index * SLOT_BYTES
    return slot < top ? slot : NO_SLOT
  }

  private pushSlot(tag: number): Pointer {
    const slot = wordAt(this.L + THREAD_TOP)
    heapWords[(this.L + THREAD_TOP) >> 2] = slot + SLOT_BYTES
    heap[slot + SLOT_TAG] = tag
    return slot
  }

  setTop(index: number): void {
    c.lua_settop(this.L, index)
  }

  pop(count = 1): void {
    heapWords[(this.L + THREAD_TOP) >> 2]! -= count * SLOT_BYTES
  }

  absolute(index: number): number {
    return index > 0 ? index : this.top + index + 1
  }

  reserve(slots: number): void {
    if (wordAt(this.L + THREAD_TOP) + slots * SLOT_BYTES <= wordAt(wordAt(this.L + THREAD_FRAME) + FRAME_LIMIT)) return
    if (c.lua_checkstack(this.L, slots) === 0) throw new LuaError('stack overflow')
  }

  /** Moves the top value to `index`, shifting up what is there. */
  insert(index: number): void {
    c.lua_rotate(this.L, index, 1)
  }

  remove(index: number): void {
    c.lua_rotate(this.L, index, -1)
    this.pop()
  }

  /** Pops the top value into `index`. */
  replace(index: number): void {
    c.lua_copy(this.L, -1, index)
    this.pop()
  }

  /** Pops `count` values and pushes them on another thread. */
  moveTo(other: Stack, count: number): void {
    other.reserve(count)
    c.lua_xmove(this.L, other.L, count)
  }

  type(index: number): LuaType {
    const slot = this.slot(index)
    return slot === NO_SLOT ? LuaType.none : ((heap[slot + SLOT_TAG]! & TYPE_MASK) as LuaType)
  }

  /** True for a missing argument, nil, `box.NULL` and any other NULL pointer. */
  isNil(index: number): boolean {
    const type = this.type(index)
    if (type === LuaType.userdata) return wordAt(this.userdataAddress(index) + 4) === NULL_POINTER_MARK
    return type <= LuaType.nil || type === LuaType.null
  }

  toBoolean(index: number): boolean {
    const tag = heap[this.slot(index) + SLOT_TAG]!
    return tag !== Tag.false && (tag & TYPE_MASK) !== LuaType.nil
  }

  /** A number or a numeric string; 0 for anything else. */
  toNumber(index: number): number {
    const slot = this.slot(index)
    const tag = heap[slot + SLOT_TAG]!
    return (tag & TYPE_MASK) === LuaType.number ? numberAt(slot, tag) : c.lua_tonumberx(this.L, index, 0)
  }

  /** Where the bytes of a string (or a number, which becomes one) lie in `heap`; `lastLength` is then their count. */
  stringAddress(index: number): Pointer {
    const slot = this.slot(index)
    const tag = heap[slot + SLOT_TAG]!
    if ((tag & TYPE_MASK) !== LuaType.string) return c.lua_tolstring(this.L, index, lengthCell)
    heapWords[lengthCell >> 2] = stringLength(wordAt(slot), tag)
    return wordAt(slot) + STRING_BYTES
  }

  /** Where the memory of a userdata starts; 0 for any other value. */
  userdataAddress(index: number): Pointer {
    const slot = this.slot(index)
    return heap[slot + SLOT_TAG] === Tag.userdata ? wordAt(slot) + USERDATA_BYTES : 0
  }

  get lastLength(): number {
    return heapWords[lengthCell >> 2]!
  }

  /** A string as text. 'latin1' keeps every byte. */
  toText(index: number, encoding: 'utf8' | 'latin1' = 'utf8'): string {
    const start = this.stringAddress(index)
    return heap.toString(encoding, start, start + this.lastLength)
  }

  /** The bytes of a string, in place: valid only while Lua holds the string. */
  viewBytes(index: number): Buffer {
    const start = this.stringAddress(index)
    return heap.subarray(start, start + this.lastLength)
  }

  /** A copy of the bytes of a string. */
  toBytes(index: number): Buffer {
    return Buffer.from(this.viewBytes(index))
  }

  /** The identity of a table, function, thread or userdata. */
  toPointer(index: number): Pointer {
    return c.lua_topointer(this.L, index)
  }

  /** The length of a table, string or userdata, without metamethods. */
  rawLength(index: number): number {
    return c.raw_length(this.L, index)
  }

  pushCopy(index: number): void {
    const from = this.slot(index)
    const to = this.pushSlot(from === NO_SLOT ? Tag.nil : heap[from + SLOT_TAG]!)
    heapWords[to >> 2] = wordAt(from)
    heapWords[(to >> 2) + 1] = wordAt(from + 4)
  }

  pushNil(): void {
    this.pushSlot(Tag.nil)
  }

  /** Pushes `box.NULL`. */
  pushNull(): void {
    heapWords[this.pushSlot(Tag.lightUserdata) >> 2] = 0
  }

  pushBoolean(value: boolean): void {
    this.pushSlot(value ? Tag.true : Tag.false)
  }

  pushNumber(value: number): void {
    setNumber(this.pushSlot(Tag.nil), value)
  }

  pushText(text: string, encoding: 'utf8' | 'latin1' = 'utf8'): void {
    if (copyAsciiToHeap(text, scratch)) c.lua_pushlstring(this.L, scratch, text.length)
    else if (text.length * 3 > SCRATCH_BYTES) this.pushBytes(Buffer.from(text, encoding))
    else c.lua_pushlstring(this.L, scratch, heap.write(text, scratch, SCRATCH_BYTES, encoding))
  }

  pushBytes(bytes: Uint8Array, start = 0, end = bytes.length): void {
    const size = end - start
    if (bytes === heap) {
      c.lua_pushlstring(this.L, start, size)
      return
    }
    if (size <= SCRATCH_BYTES) {
      copyToHeap(bytes, start, end, scratch)
      c.lua_pushlstring(this.L, scratch, size)
      return
    }
    // A userdata as the staging area is freed even if making the string fails.
    const staging = c.lua_newuserdatauv(this.L, size, 0)
    copyToHeap(bytes, start, end, staging)
    c.lua_pushlstring(this.L, staging, size)
    this.replace(-2)
  }

  newTable(arraySize = 0, hashSize = 0): void {
    c.lua_createtable(this.L, arraySize, hashSize)
  }

  /** Pushes `table[name]`. `name` is kept for ever: for users' keys, use `pushText` and `rawGet`. */
  getField(table: number, name: string): LuaType {
    return c.lua_getfield(this.L, table, internedCString(name)) as LuaType
  }

  /** Pops a value into `table[name]`. `name` is kept for ever: for users' keys, use `pushText` and `rawSet`. */
  setField(table: number, name: string): void {
    c.lua_setfield(this.L, table, internedCString(name))
  }

  getGlobal(name: string): LuaType {
    return c.lua_getglobal(this.L, internedCString(name)) as LuaType
  }

  /** Replaces the key at the top with its value. */
  rawGet(table: number): LuaType {
    return c.lua_rawget(this.L, table) as LuaType
  }

  /** Pops a value and, below it, its key. */
  rawSet(table: number): void {
    c.lua_rawset(this.L, table)
  }

  rawGetIndex(table: number, key: number): LuaType {
    return c.raw_get_index(this.L, table, key) as LuaType
  }

  rawSetIndex(table: number, key: number): void {
    c.raw_set_index(this.L, table, key)
  }

  /** Pops a key (nil at first) and pushes the next key and its value; at the end it pushes nothing. */
  next(table: number): boolean {
    return c.lua_next(this.L, table) !== 0
  }

  /** Pops a table and makes it the metatable. */
  setMetatable(index: number): void {
    c.lua_setmetatable(this.L, index)
  }

  /** Pushes a field of the metatable, unless the answer is nil. */
  getMetafield(index: number, name: string): LuaType {
    return c.luaL_getmetafield(this.L, index, internedCString(name)) as LuaType
  }

  /** Keeps the value at `index` alive, for any thread to push. */
  ref(index: number): Ref {
    this.pushCopy(index)
    return c.luaL_ref(this.L, REGISTRY_INDEX)
  }

  pushRef(ref: Ref): void {
    this.rawGetIndex(REGISTRY_INDEX, ref)
  }

  unref(ref: Ref): void {
    c.luaL_unref(this.L, REGISTRY_INDEX, ref)
  }
}
