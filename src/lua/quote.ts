/** A Lua string literal on one line of printable ASCII, in which nothing can be code. */
export function quoteLuaString(text: string | Uint8Array): string {
  const escape = (byte: string) => `\\${String(byte.charCodeAt(0)).padStart(3, '0')}`
  const bytes = typeof text === 'string' ? Buffer.from(text) : Buffer.from(text.buffer, text.byteOffset, text.length)
  return `"${bytes.toString('latin1').replace(/[^ -~]|["\\]/g, escape)}"`
}

const BACKSLASH = 0x5c

/** For each byte that would end a literal or a line, what follows the backslash that stands for it. */
const ESCAPES = new Uint8Array(256)
for (const [byte, letter] of ['\nn', '\rr', '""', '\\\\']) ESCAPES[byte!.charCodeAt(0)] = letter!.charCodeAt(0)

/** As `quoteLuaString`, but other bytes stay as they are, so that binary data hardly grows. */
export function quoteLuaBytes(bytes: Uint8Array): Buffer {
  const quoted = Buffer.allocUnsafe(bytes.length * 2 + 2)
  let end = quoted.write('"')
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!
    const escape = ESCAPES[byte]!
    if (escape !== 0) quoted[end++] = BACKSLASH
    quoted[end++] = escape || byte
  }
  return quoted.subarray(0, end + quoted.write('"', end))
}
