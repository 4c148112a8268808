// What the kernel asks of ../skimmer.ts.

/** A Fate, or the address of the template by which to print rows of this one's shape. */
export declare function fateOf(start: usize, end: usize): usize

/** Writes a value that the kernel cannot spell at `to`, and returns where its text ends; 0 if that is past `limit`. */
export declare function putValue(to: usize, limit: usize, start: usize, depth: i32): usize
