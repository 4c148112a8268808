// The package's own loader is asynchronous and reads the installation, and its exports hide the module itself.
import wasmBytes from '../../../node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm'
import {Writer} from '../../msgpack/writer.js'
import {freeAddressSpaceBytes, isAddressSpaceLimited, outOfAddressSpace} from '../../system/address-space.js'

/** A frame and what it unpacks to must fit in the module's memory together. */
const MAX_UNPACKED_BYTES = 2 ** 31 - 2 ** 24

const LEVEL = 3
const FRAME_MAGIC = 0xfd2fb528
const MAX_ZSTD_BLOCK_BYTES = 128 * 1024
const PAGE_BYTES = 65536
/** WebAssembly memory never shrinks, so more than this is not given to the instance that everyone shares. */
const MAX_SHARED_BYTES = 4 * 2 ** 20

type Call = (...args: number[]) => number

/** The names are minified, and hold for the one version that package.json allows. */
interface Exports {
  f: WebAssembly.Memory
  g: Call
  h: Call
  i: Call
  m: Call
  r: Call
  s: Call
  t: Call
}

export class ZstdError extends Error {
  override name = 'ZstdError'
}

let compiled: WebAssembly.Module | undefined
let shared: Zstd | undefined

type Zstd = ReturnType<typeof instantiate>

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

function instantiate() {
  const abort = () => {
    throw new ZstdError('zstd gave up')
  }
  const growMemory = (sizeBytes: number) => {
    try {
      memory.grow(Math.ceil(((sizeBytes >>> 0) - memory.buffer.byteLength) / PAGE_BYTES))
      return 1
    } catch {
      return 0
    }
  }
  const {exports} = createInstance({a: {a: abort, b: abort, c: abort, d: abort, e: growMemory}})
  const named = exports as unknown as Exports
  const {f: memory, g: initialize, h: isError, i: packedBound, m: pack, r: unpack, s: malloc, t: free} = named
  initialize()
  return {memory, isError, packedBound, pack, unpack, malloc, free}
}

/** Runs one zstd call. The result is a view of the instance's memory, valid until its next call. */
function transform(zstd: Zstd, operation: 'pack' | 'unpack', input: Uint8Array, capacity: number): Buffer {
  const source = zstd.malloc(input.length + capacity)
  // That is no fault of the file's, so it must not pass for damage.
  if (source === 0 && isAddressSpaceLimited) throw outOfAddressSpace(`to ${operation} a block of rows`)
  if (source === 0) throw new ZstdError('there is not enough memory for it')
  try {
    const target = source + input.length
    new Uint8Array(zstd.memory.buffer).set(input, source)
    const size = zstd[operation](target, capacity, source, input.length, LEVEL)
    if (zstd.isError(size)) throw new ZstdError(`zstd error ${-size}`)
    return Buffer.from(zstd.memory.buffer, target, size)
  } finally {
    zstd.free(source)
  }
}

/** The most that a frame can unpack to, from the headers of its blocks: Tarantool's frames do not state their size. */
function unpackedBound(frame: Buffer): number {
  if (frame.length < 6 || frame.readUint32LE(0) !== FRAME_MAGIC) throw new ZstdError('it is not a zstd frame')
  const descriptor = frame[4]!
  const singleSegment = (descriptor >> 5) & 1
  const sizeFieldBytes = [singleSegment, 2, 4, 8][descriptor >> 6]!
  let pos = 6 - singleSegment + [0, 1, 2, 4][descriptor & 3]! + sizeFieldBytes
  for (let bound = 0; pos + 3 <= frame.length;) {
    const header = frame.readUintLE(pos, 3)
    const [isLast, kind, size] = [header & 1, (header >> 1) & 3, header >> 3]
    const [isRun, isCompressed] = [kind === 1, kind === 2]
    bound += isCompressed ? MAX_ZSTD_BLOCK_BYTES : size
    if (isLast) return bound
    pos += 3 + (isRun ? 1 : size)
  }
  throw new ZstdError('its zstd frame is cut short')
}

/** Packs bytes into one frame, which is valid until the next use of this module. */
export function compress(bytes: Uint8Array): Buffer {
  const zstd = bytes.length > MAX_SHARED_BYTES ? instantiate() : (shared ??= instantiate())
  return transform(zstd, 'pack', bytes, zstd.packedBound(bytes.length))
}

/** Unpacks the frames of one reader. */
export class Unpacker {
  private readonly copy = new Writer(0)
  /** A large block is read where it was unpacked, so that it is in memory only once. */
  private own: Zstd | undefined

  /** The result is valid until the next call. Throws ZstdError. */
  unpack(frame: Buffer): Buffer {
    const bound = unpackedBound(frame)
    if (frame.length + bound > MAX_UNPACKED_BYTES) throw new ZstdError('unpacked, it is over the limit of 2 GiB')
    if (bound > MAX_SHARED_BYTES) return transform((this.own ??= instantiate()), 'unpack', frame, bound)
    const rows = transform((shared ??= instantiate()), 'unpack', frame, bound)
    return this.copy.reset().raw(rows).view()
  }
}
