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

/** Hands the running call to the host function that it is the fast path of. */
export declare function callHost(L: usize): i32
