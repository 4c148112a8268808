const latest: {bytes: Uint8Array; view: DataView} = {bytes: new Uint8Array(0), view: new DataView(new ArrayBuffer(0))}

/**
 * A view that reads several bytes of `bytes` in one step. Making one costs more than reading a row, and a reader asks
 * about the same buffer again and again, so the latest is kept.
 */
export function dataViewOf(bytes: Uint8Array): DataView {
  if (bytes !== latest.bytes) {
    latest.bytes = bytes
    latest.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }
  return latest.view
}
