import type {Pointer} from './c-api.js'
import {SLOT_TAG, STRING_LONG_LENGTH, STRING_SHORT_LENGTH, Tag} from './layout.js'
import {heap, heapDoubles, heapWords} from './vm.js'

const WORD_RANGE = 2 ** 32
/** Below this size a loop copies faster than a call into the runtime. */
export const SHORT_COPY_BYTES = 40

/** The 32-bit integer or pointer at an address. */
export function wordAt(address: Pointer): number {
  return heapWords[address >> 2]!
}

/** The value of a slot that holds a number, whichever of the two tags it has. */
export function numberAt(slot: Pointer, tag: number): number {
  if (tag === Tag.double) return heapDoubles[slot >> 3]!
  const low = heapWords[slot >> 2]!
  const high = heapWords[(slot >> 2) + 1]!
  return high === low >> 31 ? low : high * WORD_RANGE + (low >>> 0)
}

export function setNumber(slot: Pointer, value: number): void {
  if (Number.isSafeInteger(value) && (value !== 0 || 1 / value > 0)) {
    heapWords[slot >> 2] = value
    heapWords[(slot >> 2) + 1] = Math.floor(value / WORD_RANGE)
    heap[slot + SLOT_TAG] = Tag.integer
  } else {
    heapDoubles[slot >> 3] = value
    heap[slot + SLOT_TAG] = Tag.double
  }
}

export function stringLength(string: Pointer, tag: number): number {
  return tag === Tag.shortString ? heap[string + STRING_SHORT_LENGTH]! : wordAt(string + STRING_LONG_LENGTH)
}

export function copyToHeap(bytes: Uint8Array, start: number, end: number, address: Pointer): void {
  if (end - start <= SHORT_COPY_BYTES) for (let from = start, to = address; from < end;) heap[to++] = bytes[from++]!
  else if (bytes === heap) heap.copyWithin(address, start, end)
  else heap.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), address)
}

/** Writes short ASCII text, and returns false if it is anything else. */
export function copyAsciiToHeap(text: string, address: Pointer): boolean {
  if (text.length > SHORT_COPY_BYTES) return false
  for (let offset = 0; offset < text.length; offset++) {
    const code = text.charCodeAt(offset)
    if (code > 0x7f) return false
    heap[address + offset] = code
  }
  return true
}
