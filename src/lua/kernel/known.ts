// What the host sets before it calls: `Known` in ../kernel.ts. Lua's registry keeps these tables and strings alive.
/* eslint-disable prefer-const */

/** A work area, with 64 spare bytes after its end. */
export let area: usize = 0
export let areaEnd: usize = 0

export let arrayMetatable: usize = 0
export let mapMetatable: usize = 0
export let tupleMetatable: usize = 0
export let tupleMethods: usize = 0
export let serializeKey: usize = 0
export let namesOnlyKey: usize = 0

/** The first word of each of these kinds of userdata. */
export let int64Kind: i32 = 0
export let uint64Kind: i32 = 0
export let tupleKind: i32 = 0

/** The function pointer of `resumeGsub`. */
export let gsubContinuation: usize = 0

/** `decode_save_metatables` of `msgpack.cfg`. */
export let marksTupleTables: bool = true
