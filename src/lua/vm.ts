import wasm from 'ctl-lua-vm'
import {exitForAddressSpace, freeAddressSpaceBytes} from '../system/address-space.js'
import type {CApi, Pointer} from './c-api.js'
import {hasStack} from './native-stack.js'
import {formatNumber, parseUnusualNumber} from './number-text.js'

const PAGE_BYTES = 65_536
/** Addresses must stay positive as 32-bit integers. */
const MAX_HEAP_PAGES = 2 ** 31 / PAGE_BYTES - 1
const MIN_HEAP_PAGES = 256

/** What C's longjmp throws when Lua raises an error or yields. */
const UNWIND = new Error('Lua is unwinding its stack')

/** A host function that catches everything around a call into Lua must rethrow what this accepts. */
export function isUnwinding(thrown: unknown): boolean {
  return thrown === UNWIND
}

/** The VM's calls into the layer above this one, which fills them in. */
export const callbacks = {} as {
  call: (L: Pointer, functionId: number) => number
  rewordError: (L: Pointer) => void
}

/** What src/lua/wasm imports. */
const host = {
  call: (L: Pointer, functionId: number) => callbacks.call(L, functionId),
  rewordError: (L: Pointer) => callbacks.rewordError(L),
  hasStack: () => hasStack(),
  unwind() {
    throw UNWIND
  },
  formatNumber: (value: number, text: Pointer) => heap.write(formatNumber(value), text, 'latin1'),
  parseNumber(text: Pointer, slot: Pointer) {
    let end = text
    while (heap[end] !== 0) end++
    const value = parseUnusualNumber(heap.toString('latin1', text, end))
    if (value === undefined) return 0
    heapDoubles[slot >> 3] = value
    return end - text + 1
  },
}

function instantiate(): CApi {
  const module = new WebAssembly.Module(wasm)
  const system: WebAssembly.ModuleImports = {
    emscripten_resize_heap: () => 0,
    emscripten_date_now: Date.now,
    _emscripten_get_now_is_monotonic: () => 1,
    environ_sizes_get: () => 1,
  }
  // The rest is the C library's way to files and the calendar, which the host's own `io` and `os` replace.
  for (const {name} of WebAssembly.Module.imports(module)) {
    system[name] ??= () => {
      throw new Error(`the Lua VM called ${name}, which it does not have`)
    }
  }
  const {exports} = new WebAssembly.Instance(module, {
    host: {...host, memory},
    env: system,
    wasi_snapshot_preview1: system,
  })
  return exports as unknown as CApi
}

/** Takes all the address space at once, so that views of it stay valid. Pages cost nothing until they are used. */
function reserveHeap(pages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({initial: pages, maximum: pages})
  } catch {
    // The system grants less, so Lua will report "not enough memory" sooner.
    if (pages < MIN_HEAP_PAGES * 2) exitForAddressSpace("for Lua's heap")
    return reserveHeap(pages >> 1)
  }
}

/** Under a limit on address space, the rest is for tuples and for Node. */
const heapSharePages = Math.floor(freeAddressSpaceBytes() / 3 / PAGE_BYTES)
const memory = reserveHeap(Math.max(MIN_HEAP_PAGES, Math.min(MAX_HEAP_PAGES, heapSharePages)))

/** Lua's C API. */
export const c = instantiate()
c.emscripten_stack_init()
c.__wasm_call_ctors()

/** The VM's memory, which never moves. */
export const heap = Buffer.from(memory.buffer)
export const heapWords = new Int32Array(memory.buffer)
export const heapDoubles = new Float64Array(memory.buffer)

const cStrings = new Map<string, Pointer>()

/** A C string that lives for ever: for the program's own names, not for users' data. */
export function internedCString(text: string): Pointer {
  let address = cStrings.get(text)
  if (address === undefined) {
    address = c.malloc(Buffer.byteLength(text) + 1)
    heap.write(`${text}\0`, address)
    cStrings.set(text, address)
  }
  return address
}
