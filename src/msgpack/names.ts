const MAX_KEPT_BYTES = 64
const recent = new Array<string>(256).fill('')

/** UTF-8 as text, for the names that come again and again: finding one here costs a fraction of decoding it. */
export function nameFrom(bytes: Buffer, start: number, end: number): string {
  if (end - start > MAX_KEPT_BYTES) return bytes.toString('utf8', start, end)
  let hash = 0
  for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]!) & 0xff
  const known = recent[hash]!
  let isKnown = known.length === end - start
  for (let i = 0; isKnown && i < known.length; i++) {
    isKnown = bytes[start + i]! < 0x80 && bytes[start + i] === known.charCodeAt(i)
  }
  return isKnown ? known : (recent[hash] = bytes.toString('utf8', start, end))
}
