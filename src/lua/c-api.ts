/** An address in the VM's memory. */
export type Pointer = number
type State = Pointer

/** The part of Lua 5.4's C API that is used, and what src/lua/wasm adds to it. */
export interface CApi {
  memory: WebAssembly.Memory
  __indirect_function_table: WebAssembly.Table
  __wasm_call_ctors(): void
  emscripten_stack_init(): void
  malloc(sizeBytes: number): Pointer

  luaL_newstate(): State
  luaL_openlibs(L: State): void
  lua_newthread(L: State): State
  lua_resetthread(L: State, from: State): number
  lua_resume(L: State, from: State, argCount: number, resultCount: Pointer): number
  lua_isyieldable(L: State): number

  lua_settop(L: State, index: number): void
  lua_checkstack(L: State, slots: number): number
  lua_rotate(L: State, index: number, by: number): void
  lua_copy(L: State, from: number, to: number): void
  lua_xmove(from: State, to: State, count: number): void

  lua_isnumber(L: State, index: number): number
  lua_tonumberx(L: State, index: number, isNumber: Pointer): number
  lua_tolstring(L: State, index: number, length: Pointer): Pointer
  lua_topointer(L: State, index: number): Pointer
  raw_length(L: State, index: number): number
  luaL_tolstring(L: State, index: number, length: Pointer): Pointer

  lua_pushlstring(L: State, bytes: Pointer, length: number): Pointer
  lua_pushlightuserdata(L: State, address: Pointer): void
  lua_pushcclosure(L: State, fn: Pointer, upvalueCount: number): void
  lua_newuserdatauv(L: State, sizeBytes: number, userValueCount: number): Pointer
  lua_getiuservalue(L: State, index: number, slot: number): number
  lua_setiuservalue(L: State, index: number, slot: number): number

  lua_createtable(L: State, arraySize: number, hashSize: number): void
  lua_getglobal(L: State, name: Pointer): number
  lua_getfield(L: State, index: number, name: Pointer): number
  lua_setfield(L: State, index: number, name: Pointer): void
  lua_rawget(L: State, index: number): number
  lua_rawset(L: State, index: number): void
  raw_get_index(L: State, index: number, key: number): number
  raw_set_index(L: State, index: number, key: number): void
  lua_next(L: State, index: number): number
  lua_setmetatable(L: State, index: number): number
  luaL_getmetafield(L: State, index: number, name: Pointer): number
  luaL_ref(L: State, table: number): number
  luaL_unref(L: State, table: number, ref: number): void

  luaL_loadbufferx(L: State, source: Pointer, length: number, chunkName: Pointer, mode: Pointer): number
  lua_callk(L: State, argCount: number, resultCount: number, context: number, continuation: Pointer): void
  lua_pcallk(L: State, args: number, results: number, handler: number, context: number, continuation: Pointer): number
  luaL_where(L: State, level: number): void
  luaL_argerror(L: State, index: number, message: Pointer): never
}

export const LuaType = {
  none: -1,
  nil: 0,
  boolean: 1,
  /** `box.NULL`, the only light userdata that scripts meet. */
  null: 2,
  number: 3,
  string: 4,
  table: 5,
  function: 6,
  userdata: 7,
  thread: 8,
} as const
export type LuaType = (typeof LuaType)[keyof typeof LuaType]

export const Status = {ok: 0, yielded: 1} as const

/** As a result count: keep every result. */
export const ALL_RESULTS = -1
export const REGISTRY_INDEX = -1_001_000
