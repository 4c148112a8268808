import {Gunzip} from 'minizlib'
import {messageOf} from '../../errors/ctl-error.js'
import {BrokenSourceError, peek, type ByteSource} from './byte-source.js'

/** Deflate expands at most a thousandfold, so this also bounds what is held unpacked. */
const PACKED_CHUNK_BYTES = 16 * 1024

/** Unpacks gzip as it is read. Once the good bytes are used up, a damaged or cut stream throws BrokenSourceError. */
function gunzipSource(packed: ByteSource): ByteSource {
  const chunks: Buffer[] = []
  let packedPosition = 0
  let ended = false
  let failure: unknown
  const gunzip = new Gunzip({})
  gunzip.on('data', (chunk: Buffer) => chunks.push(chunk))
  gunzip.on('error', (error) => (failure ??= error))

  function unpackMore(): void {
    const input = Buffer.allocUnsafe(PACKED_CHUNK_BYTES)
    const count = packed.read(input, 0, input.length, packedPosition)
    packedPosition += count
    ended = count === 0
    try {
      if (ended) gunzip.end()
      else gunzip.write(input.subarray(0, count))
    } catch (error) {
      failure ??= error
    }
  }

  return {
    seekable: false,
    read(target, offset, length) {
      while (chunks.length === 0 && !ended && !failure) unpackMore()
      const chunk = chunks.shift()
      if (!chunk && failure) throw new BrokenSourceError(`its gzip stream is broken (${messageOf(failure)})`)
      if (!chunk) return 0
      if (chunk.length > length) chunks.unshift(chunk.subarray(length))
      return chunk.copy(target, offset, 0, length)
    },
    close() {
      gunzip.close()
      packed.close()
    },
  }
}

/** The source itself, or what it unpacks to if it starts as gzip does. */
export function gunzipIfPacked(original: ByteSource): ByteSource {
  const {head, source} = peek(original, 2)
  return head[0] === 0x1f && head[1] === 0x8b ? gunzipSource(source) : source
}
