// Where the VM keeps things, in bytes from the start of each of Lua's C structures. Reading them in place is several
// times faster than a call into WebAssembly. They hold for the pinned build of the VM. kernel/ has them too.

/** TValue: eight bytes of value, then a tag. */
export const SLOT_BYTES = 16
export const SLOT_TAG = 8

/** The low four bits of a tag are the LuaType. */
export const TYPE_MASK = 15
export const Tag = {
  nil: 0,
  false: 1,
  true: 17,
  lightUserdata: 2,
  integer: 3,
  double: 19,
  shortString: 68,
  longString: 84,
  table: 69,
  userdata: 71,
} as const

/** lua_State */
export const THREAD_TOP = 12
export const THREAD_FRAME = 20

/** CallInfo */
export const FRAME_FUNCTION = 0
export const FRAME_LIMIT = 4

/** TString */
export const STRING_SHORT_LENGTH = 7
export const STRING_LONG_LENGTH = 12
export const STRING_BYTES = 16

/** Udata with one user value, as all of ours have. */
export const USERDATA_BYTES = 40
/** As the second word of a userdata's own memory, it marks a NULL pointer. src/lua/wasm/cdata.wat has this too. */
export const NULL_POINTER_MARK = -2

/** The function pointers that src/lua/wasm adds. */
export const FunctionPointer = {
  hostFunction: 198,
  type: 200,
  floor: 201,
  ceil: 202,
  max: 203,
  min: 204,
  tostring: 205,
} as const
