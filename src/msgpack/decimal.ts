import {Cursor} from './cursor.js'
import {MsgpackError} from './types.js'
import {Writer} from './writer.js'

/** A decimal as stored: `digits` × 10^-scale. Trailing zeros and the sign of zero are kept. */
export interface StoredDecimal {
  negative: boolean
  /** Without leading zeros; "0" for zero. */
  digits: string
  scale: number
}

/** Tarantool's own are under 50 bytes. Arithmetic on a forged one would take time out of all proportion. */
const MAX_PAYLOAD_BYTES = 1024

/** Reads the payload of a decimal extension. Throws MsgpackError if it is not one. */
export function decodeDecimal(payload: Buffer): StoredDecimal {
  const cursor = new Cursor(payload)
  const scale = Number(cursor.readInteger())
  if (payload.length > MAX_PAYLOAD_BYTES || scale !== (scale | 0)) {
    throw new MsgpackError('a decimal is out of range', 0)
  }
  const nibbles = payload.toString('hex', cursor.pos)
  if (!/^\d+[a-f]$/.test(nibbles)) throw new MsgpackError('a decimal has invalid digits', cursor.pos)
  return {negative: /[bd]$/.test(nibbles), digits: nibbles.slice(0, -1).replace(/^0+(?=\d)/, ''), scale}
}

/** The payload of a decimal extension. */
export function encodeDecimal({negative, digits, scale}: StoredDecimal): Buffer {
  const nibbles = `${digits.length % 2 === 0 ? '0' : ''}${digits}${negative ? 'd' : 'c'}`
  return new Writer(32).integer(scale).raw(Buffer.from(nibbles, 'hex')).take()
}
