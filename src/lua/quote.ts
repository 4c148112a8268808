/** A Lua string literal on one line of printable ASCII, in which nothing can be code. */
export function quoteLuaString(text: string | Uint8Array): string {
  const escape = (byte: string) => `\\${String(byte.charCodeAt(0)).padStart(3, '0')}`
  const bytes = typeof text === 'string' ? Buffer.from(text) : Buffer.from(text.buffer, text.byteOffset, text.length)
  return `"${bytes.toString('latin1').replace(/[^ -~]|["\\]/g, escape)}"`
}
