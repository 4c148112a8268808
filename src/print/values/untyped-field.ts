import {normalizeInteger, type Integer} from '../../msgpack/types.js'

/** A field of format 0.11 has no type. As the old client does, take 4 or 8 bytes for an unsigned number. */
export function guessNumber(field: Buffer): Integer | undefined {
  if (field.length === 4) return field.readUint32LE()
  return field.length === 8 ? normalizeInteger(field.readBigUint64LE()) : undefined
}

/** What binary values stand for: themselves, or the fields of a 0.11 row, with or without the guess. */
export type BinaryMeaning = 'binary' | 'guess' | 'string'

export function binaryMeaning(isLegacyRow: boolean, options: {bin?: boolean | undefined}): BinaryMeaning {
  if (!isLegacyRow) return 'binary'
  return options.bin ? 'string' : 'guess'
}
