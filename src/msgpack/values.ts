import {Packr, type Options} from 'msgpackr'

// msgpackr documents 'auto' (a bigint only where a number would be inexact), but its types leave it out.
const int64AsType = 'auto' as Options['int64AsType']
const codec = new Packr({useRecords: false, variableMapSize: true, int64AsType, encodeUndefinedAsNil: true})

/**
 * Encodes a control message. Stored data never goes this way: JavaScript values cannot tell 1 from 1.0.
 * A `Map` gives integer keys, and an integer past 32 bits must be a bigint.
 */
export function encodeValue(value: unknown): Buffer {
  return codec.pack(value)
}

/** Decodes a control message; maps become objects. */
export function decodeValue(bytes: Uint8Array): unknown {
  return codec.unpack(bytes)
}
