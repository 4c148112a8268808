/**
 * Memory, in Lua's heap or outside it. A pointer holds the address that C knows. It is turned into a `Place` to be
 * followed, so that what lies in the heap is read directly, and arrays and structs work without the native binding.
 */
import {LuaError} from '../../../lua/lua-error.js'
import {heap} from '../../../lua/vm.js'
import {loadLibc} from '../../../system/libc.js'

/** An offset into `heap`, or an address plus `OUTSIDE`. */
export type Place = number

const OUTSIDE = 2 ** 32
/** No system maps the first page, nor anything this high. */
const [FIRST_ADDRESS, END_OF_ADDRESSES] = [4096, 2 ** 48]
/** A view costs far more than a read, so each serves all that starts in one such stretch of addresses. */
const WINDOW_BYTES = 2 ** 24

const heapView = new DataView(heap.buffer)
const windows = new Map<number, DataView>()
let knownHeapAddress: number | undefined

const heapAddress = () => (knownHeapAddress ??= Number(loadLibc().koffi.address(heap)))

export const addressOf = (place: Place) => (place < OUTSIDE ? heapAddress() + place : place - OUTSIDE)

/** Raises for an address that cannot be followed. */
export function placeOf(address: number): Place {
  if (address >= 0 && address < FIRST_ADDRESS) throw new LuaError('attempt to dereference a NULL pointer')
  if (!(address > 0 && address < END_OF_ADDRESSES)) throw new LuaError('attempt to dereference an invalid pointer')
  const offset = address - heapAddress()
  return offset >= 0 && offset < heap.length ? offset : address + OUTSIDE
}

/** The view that holds a place, at `offsetOf(place)`. */
export function viewOf(place: Place): DataView {
  if (place < OUTSIDE) return heapView
  const start = place - OUTSIDE - offsetOf(place)
  let view = windows.get(start)
  if (!view) windows.set(start, (view = new DataView(loadLibc().koffi.view(BigInt(start), 2 * WINDOW_BYTES))))
  return view
}

export function offsetOf(place: Place): number {
  return place < OUTSIDE ? place : (place - OUTSIDE - FIRST_ADDRESS) % WINDOW_BYTES
}

/** The bytes themselves, not a copy. */
export function bytesAt(place: Place, sizeBytes: number): Buffer {
  if (place < OUTSIDE) {
    if (place + sizeBytes > heap.length) throw new LuaError('attempt to access memory out of bounds')
    return heap.subarray(place, place + sizeBytes)
  }
  if (sizeBytes > WINDOW_BYTES) return Buffer.from(loadLibc().koffi.view(BigInt(place - OUTSIDE), sizeBytes))
  return Buffer.from(viewOf(place).buffer, offsetOf(place), sizeBytes)
}

/** The bytes from a place on, of which only those that are really there may be read. */
export function bytesFrom(place: Place): Buffer {
  return place < OUTSIDE ? heap.subarray(place) : bytesAt(place, 2 ** 31 - 1)
}

/** The length of a C string, or `limitBytes` if it has not ended by then. */
export function stringLengthAt(place: Place, limitBytes = Infinity): number {
  let length = 0
  while (length < limitBytes) {
    // Never past the end of a page, since the next may not be there.
    const piece = bytesAt(place + length, Math.min(limitBytes - length, 4096 - ((place + length) % 4096)))
    const end = piece.indexOf(0)
    if (end >= 0) return length + end
    length += piece.length
  }
  return length
}
