// All that depends on the insides of @bokuweb/zstd-wasm, whose own loader is asynchronous and reads the installation.
// It holds for the one version that package.json allows, and its test fails on any other build.
import wasmBytes from '../../../node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm'
import {freeAddressSpaceBytes, outOfAddressSpace} from '../../system/address-space.js'

const PAGE_BYTES = 65536

type Call = (...args: number[]) => number
/** The names are minified. */
type Exports = {f: WebAssembly.Memory} & Record<'g' | 'h' | 'i' | 'm' | 'r' | 's' | 't', Call>

let compiled: WebAssembly.Module | undefined

export type Zstd = ReturnType<typeof instantiate>

/** How the module declares its memory: section 5, with one memory of 258 to 32,768 pages. */
const MEMORY_SECTION = Buffer.from('050701018202808002', 'hex')
const MIN_PAGES = 512
const MAX_PAGES = 32_768

/** An instance reserves its largest size at once, which under a limit on address space must leave room for the rest. */
function moduleBytes(): Uint8Array<ArrayBuffer> {
  const pages = Math.max(MIN_PAGES, Math.floor(freeAddressSpaceBytes() / 4 / PAGE_BYTES))
  if (pages >= MAX_PAGES) return wasmBytes
  const bytes = Buffer.from(wasmBytes)
  const maximumAt = bytes.indexOf(MEMORY_SECTION) + MEMORY_SECTION.length - 3
  bytes.set([0x80 | (pages & 0x7f), 0x80 | ((pages >> 7) & 0x7f), pages >> 14], maximumAt)
  return bytes
}

function createInstance(imports: WebAssembly.Imports): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance((compiled ??= new WebAssembly.Module(moduleBytes())), imports)
  } catch (error) {
    throw error instanceof RangeError ? outOfAddressSpace('for zstd') : error
  }
}

export function instantiate(abort: () => never) {
  const growMemory = (sizeBytes: number) => {
    try {
      memory.grow(Math.ceil(((sizeBytes >>> 0) - memory.buffer.byteLength) / PAGE_BYTES))
      return 1
    } catch {
      return 0
    }
  }
  const {exports} = createInstance({a: {a: abort, b: abort, c: abort, d: abort, e: growMemory}})
  const named = exports as Exports
  const {f: memory, g: initialize, h: isError, i: packedBound, m: pack, r: unpack, s: malloc, t: free} = named
  initialize()
  return {memory, isError, packedBound, pack, unpack, malloc, free}
}
