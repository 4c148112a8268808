import {CtlError} from '../errors/ctl-error.js'

// Text as editors and shells save it, turned into UTF-8 with no byte-order mark. Anything but UTF-16 keeps its bytes,
// as Lua's strings may hold any. Line ends stay too: Lua and every reader of lines take CRLF.

const TELLING_BYTES = 4
const NEWLINE = 0x0a

/** Takes the pieces of a text in order, the last with `isLast`. */
type Decoder = (bytes: Buffer, isLast: boolean) => Buffer

function wideDecoder(encoding: 'utf-16le' | 'utf-16be', what: string): Decoder {
  const decoder = new TextDecoder(encoding, {fatal: true})
  return (bytes, isLast) => {
    try {
      return Buffer.from(decoder.decode(bytes, {stream: !isLast}))
    } catch {
      throw new CtlError(`${what} starts as UTF-16, but is cut short or goes on in another encoding`, [
        'save it again, as UTF-8',
      ])
    }
  }
}

/** Wide text shows by its mark or, without one, by the zero bytes in its first ASCII character. */
function chooseDecoder(head: Buffer, what: string): Decoder {
  const start = head.toString('hex', 0, TELLING_BYTES)
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start)) {
    throw new CtlError(`${what} is saved as UTF-32, which ctl does not read`, [
      'save it as UTF-8, or convert it with `iconv -f UTF-32 -t UTF-8`',
    ])
  }
  if (/^(fffe|..00)/.test(start)) return wideDecoder('utf-16le', what)
  if (/^(feff|00..)/.test(start)) return wideDecoder('utf-16be', what)
  let markBytes = start.startsWith('efbbbf') ? 3 : 0
  return (bytes) => {
    const text = bytes.subarray(markBytes)
    markBytes = 0
    return text
  }
}

/** `what`, such as "the script a.lua", names the text in errors. */
export function decodeSavedText(bytes: Buffer, what: string): Buffer {
  return chooseDecoder(bytes, what)(bytes, true)
}

/** As `decodeSavedText`, for text that is still arriving. It holds no whole line back. */
export async function* decodeSavedStream(chunks: AsyncIterable<Buffer>, what: string): AsyncIterable<Buffer> {
  let held = Buffer.alloc(0)
  let decode: Decoder | undefined
  for await (const chunk of chunks) {
    if (decode) {
      yield decode(chunk, false)
      continue
    }
    held = Buffer.concat([held, chunk])
    if (held.length < TELLING_BYTES && held.lastIndexOf(NEWLINE) < 1) continue
    decode = chooseDecoder(held, what)
    yield decode(held, false)
  }
  yield decode ? decode(Buffer.alloc(0), true) : decodeSavedText(held, what)
}
