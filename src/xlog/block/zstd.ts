import {Writer} from '../../msgpack/writer.js'
import {isAddressSpaceLimited, outOfAddressSpace} from '../../system/address-space.js'
import {instantiate, type Zstd} from './zstd-wasm.js'

/** A frame and what it unpacks to must fit in the module's memory together. */
const MAX_UNPACKED_BYTES = 2 ** 31 - 2 ** 24

const LEVEL = 3
const FRAME_MAGIC = 0xfd2fb528
const MAX_ZSTD_BLOCK_BYTES = 128 * 1024
/** WebAssembly memory never shrinks, so more than this is not given to the instance that everyone shares. */
const MAX_SHARED_BYTES = 4 * 2 ** 20

export class ZstdError extends Error {
  override name = 'ZstdError'
}

let shared: Zstd | undefined

function abort(): never {
  throw new ZstdError('zstd gave up')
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
  const zstd = bytes.length > MAX_SHARED_BYTES ? instantiate(abort) : (shared ??= instantiate(abort))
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
    if (bound > MAX_SHARED_BYTES) return transform((this.own ??= instantiate(abort)), 'unpack', frame, bound)
    const rows = transform((shared ??= instantiate(abort)), 'unpack', frame, bound)
    return this.copy.reset().raw(rows).view()
  }
}
