import {Cursor} from './cursor.js'
import {MsgpackError} from './types.js'

/** By key. */
const FIELDS = ['type', 'file', 'line', 'message', 'errno', 'code', 'fields']

/** An error may hold errors, and a printer copies it at each level. */
const MAX_PAYLOAD_BYTES = 256 * 1024

/**
 * Reads the payload of an error extension: the errors of its stack, outermost first, each with its fields by name and
 * still encoded. Throws MsgpackError if it is not one.
 */
export function decodeErrorStack(payload: Buffer): Map<string, Buffer>[] {
  if (payload.length > MAX_PAYLOAD_BYTES) throw new MsgpackError('an error is too large', 0)
  const cursor = new Cursor(payload)
  if (cursor.readMapLength() !== 1 || cursor.readUint() !== 0) throw new MsgpackError('an error has no stack', 0)
  const stack: Map<string, Buffer>[] = []
  for (let errors = cursor.readArrayLength(); errors > 0; errors--) {
    const fields = new Map<string, Buffer>()
    for (let left = cursor.readMapLength(); left > 0; left--) {
      const key = cursor.readUint()
      fields.set(FIELDS[key] ?? String(key), cursor.readRaw())
    }
    stack.push(fields)
  }
  if (!cursor.atEnd) throw new MsgpackError('an error has bytes after its stack', cursor.pos)
  return stack
}
