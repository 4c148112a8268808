import {promisify} from 'node:util'
import {brotliDecompress, inflateRaw, unzip} from 'node:zlib'
import {fail} from './failure.js'

export const KNOWN_ENCODINGS = 'deflate, gzip, br'

const DECODERS = new Map<string, (bytes: Buffer) => Promise<Buffer>>([
  ['identity', (bytes) => Promise.resolve(bytes)],
  ['gzip', promisify(unzip)],
  ['x-gzip', promisify(unzip)],
  // Some servers leave out zlib's header.
  ['deflate', (bytes) => promisify(unzip)(bytes).catch(() => promisify(inflateRaw)(bytes))],
  ['br', promisify(brotliDecompress)],
])

/** Undoes what a Content-Encoding header lists, off the main thread. */
export async function decodeContent(bytes: Buffer, encodings: string): Promise<Buffer> {
  for (const name of (encodings.toLowerCase().match(/[^\s,]+/g) ?? []).reverse()) {
    const decode = DECODERS.get(name) ?? fail('badEncoding')
    bytes = await decode(bytes).catch(() => fail('badEncoding'))
  }
  return bytes
}
