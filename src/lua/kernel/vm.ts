// What the kernel calls in the VM.

export declare function lua_checkstack(L: usize, slots: i32): bool
export declare function lua_settop(L: usize, index: i32): void
export declare function lua_createtable(L: usize, arraySize: i32, hashSize: i32): void
export declare function lua_pushlstring(L: usize, bytes: usize, length: usize): usize
export declare function lua_newuserdatauv(L: usize, sizeBytes: usize, userValueCount: i32): usize
export declare function lua_setiuservalue(L: usize, index: i32, slot: i32): i32
export declare function lua_rawgeti(L: usize, index: i32, key: i64): i32
export declare function lua_rawset(L: usize, index: i32): void
export declare function lua_rawseti(L: usize, index: i32, key: i64): void
export declare function lua_copy(L: usize, from: i32, to: i32): void
export declare function lua_tolstring(L: usize, index: i32, length: usize): usize
export declare function lua_callk(L: usize, argCount: i32, resultCount: i32, context: usize, continuation: usize): void
export declare function luaL_checkstack(L: usize, slots: i32, message: usize): void
export declare function luaL_optinteger(L: usize, index: i32, fallback: i64): i64

export declare function match(matchState: usize, pos: usize, pattern: usize): usize
export declare function push_onecapture(matchState: usize, capture: i32, start: usize, end: usize): void
export declare function str_gsub(L: usize): i32

/** Hands the running call to the host function that it is the fast path of. */
export declare function callHost(L: usize): i32
