import wasm from 'wasmoon/dist/glue.wasm'
import type {CApi, Pointer} from './c-api.js'

const PAGE_BYTES = 65_536
const HEAP_STEP_BYTES = 256 * 2 ** 20
const MAX_HEAP_BYTES = 2 ** 31 - PAGE_BYTES

/** What C's longjmp throws through JavaScript frames when Lua raises an error or yields. */
const UNWIND = new Error('Lua is unwinding its stack')

/** A host function that catches everything around a call into Lua must rethrow what this accepts. */
export function isUnwinding(thrown: unknown): boolean {
  return thrown === UNWIND
}

const protectedBodies: ((L: Pointer, data: Pointer) => void)[] = []

/** The other half of setjmp: runs a C function and notes whether it jumped out. */
function invokeProtected(fn: Pointer, L: Pointer, data: Pointer): void {
  const top = c.stackSave()
  try {
    ;(protectedBodies[fn] ??= c.__indirect_function_table.get(fn) as (L: Pointer, data: Pointer) => void)(L, data)
  } catch (thrown) {
    c.stackRestore(top)
    if (thrown !== UNWIND) throw thrown
    c.setThrew(1, 0)
  }
}

function instantiate(): CApi {
  const module = new WebAssembly.Module(wasm)
  const provided: WebAssembly.ModuleImports = {
    invoke_vii: invokeProtected,
    _emscripten_throw_longjmp: () => {
      throw UNWIND
    },
    emscripten_resize_heap: () => 0,
    emscripten_date_now: Date.now,
    _emscripten_get_now_is_monotonic: () => 1,
    environ_sizes_get: () => 1,
  }
  // The rest is the C library's way to files and the clock, which the host's own `io` and `os` replace.
  for (const {name} of WebAssembly.Module.imports(module)) {
    provided[name] ??= () => {
      throw new Error(`the Lua VM called ${name}, which it does not have`)
    }
  }
  return new WebAssembly.Instance(module, {env: provided, wasi_snapshot_preview1: provided}).exports as unknown as CApi
}

/** Takes all the address space at once, so that views of it stay valid. Pages cost nothing until they are used. */
function reserveHeap(memory: WebAssembly.Memory): ArrayBuffer {
  try {
    for (let size = memory.buffer.byteLength; size < MAX_HEAP_BYTES; size += HEAP_STEP_BYTES) {
      memory.grow(Math.min(HEAP_STEP_BYTES, MAX_HEAP_BYTES - size) / PAGE_BYTES)
    }
  } catch {
    // The system grants no more: Lua will report "not enough memory" sooner.
  }
  return memory.buffer
}

/** Lua's C API. */
export const c = instantiate()
const memory = reserveHeap(c.memory)
c.emscripten_stack_init()
c.__wasm_call_ctors()

/** The VM's memory, which never moves. */
export const heap = Buffer.from(memory)
export const heapWords = new Int32Array(memory)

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

/** Gives C a pointer to a function of three integers or fewer. */
export function functionPointer(fn: (L: Pointer) => number, arity: 1 | 3): Pointer {
  const type = [0x60, arity, ...Array<number>(arity).fill(0x7f), 1, 0x7f]
  const bytes = [
    0,
    97,
    115,
    109,
    1,
    0,
    0,
    0,
    1,
    type.length + 1,
    1,
    ...type,
    2,
    7,
    1,
    1,
    101,
    1,
    102,
    0,
    0,
    7,
    5,
    1,
    1,
    102,
    0,
    0,
  ]
  const {f} = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(bytes)), {e: {f: fn}}).exports
  const address = c.__indirect_function_table.grow(1)
  c.__indirect_function_table.set(address, f)
  return address
}
