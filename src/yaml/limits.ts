import {getHeapStatistics} from 'node:v8'

// YAML is read and written through trees on Node's heap, and Node aborts when that is full.

export const MAX_DEPTH = 500

/** The limits on size are for a heap of 4 GiB, which Node takes on a machine that has the memory. */
export function withinHeap(limit: number): number {
  return Math.floor(limit * Math.min(1, getHeapStatistics().heap_size_limit / 2 ** 32))
}
