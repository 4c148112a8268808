/** Below this size a loop copies faster than a call into the runtime, which needs a view of the source. */
const SHORT_COPY_BYTES = 96

export function copyBytes(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  targetStart: number,
): void {
  if (end - start <= SHORT_COPY_BYTES) {
    for (let from = start, to = targetStart; from < end;) target[to++] = source[from++]!
  } else {
    target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), targetStart)
  }
}
