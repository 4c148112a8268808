// What the kernel asks of the host: `KernelHost` in ../kernel.ts.

export declare function pushRareValue(L: usize, start: usize, limit: usize): usize
export declare function pushNumberText(L: usize, start: usize, end: usize): void
export declare function putDoubleText(to: usize, value: f64, digits: i32): usize
