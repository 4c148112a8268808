const latest: {bytes: Uint8Array; words: DataView} = {bytes: new Uint8Array(0), words: new DataView(new ArrayBuffer(0))}

/**
 * A view that reads several bytes of `bytes` in one step. Making one costs more than reading a row, and a reader asks
 * about the same buffer again and again, so the latest is kept.
 */
export function wordsOf(bytes: Uint8Array): DataView {
  if (bytes !== latest.bytes) {
    latest.bytes = bytes
    latest.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }
  return latest.words
}
