import {Writer} from '../../../msgpack/writer.js'

function write(out: Writer, value: unknown): void {
  if (value === null) out.nil()
  else if (typeof value === 'string') out.string(value)
  else if (typeof value === 'number' || typeof value === 'bigint') out.integer(value)
  else if (typeof value === 'boolean') out.boolean(value)
  else if (Array.isArray(value)) {
    out.arrayLength(value.length)
    for (const item of value) write(out, item)
  } else {
    const pairs = Object.entries(value as object)
    out.mapLength(pairs.length)
    for (const [key, item] of pairs) write(out.string(key), item)
  }
}

/** Encodes the rows and keys that the storage makes itself. Loading msgpackr for them would slow every start. */
export function encodeRow(fields: readonly unknown[]): Buffer {
  const out = new Writer(64)
  write(out, fields)
  return out.view()
}
