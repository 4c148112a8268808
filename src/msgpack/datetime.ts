import {MsgpackError, normalizeInteger, type Integer} from './types.js'

export interface StoredDatetime {
  /** Unix seconds. */
  seconds: Integer
  nanoseconds: number
  offsetMinutes: number
  /** Tarantool's number for a named time zone; 0 for none. */
  zoneIndex: number
}

/** The Gregorian calendar repeats every 400 years. */
const CYCLE_SECONDS = 146097n * 86400n

/** Reads the payload of a datetime extension. Throws MsgpackError if it is not one. */
export function decodeDatetime(payload: Buffer): StoredDatetime {
  if (payload.length !== 8 && payload.length !== 16) throw new MsgpackError('a datetime has a wrong size', 0)
  const seconds = normalizeInteger(payload.readBigInt64LE())
  if (payload.length === 8) return {seconds, nanoseconds: 0, offsetMinutes: 0, zoneIndex: 0}
  const nanoseconds = payload.readInt32LE(8)
  if (nanoseconds < 0 || nanoseconds >= 1e9) throw new MsgpackError('a datetime has invalid nanoseconds', 8)
  return {seconds, nanoseconds, offsetMinutes: payload.readInt16LE(12), zoneIndex: payload.readInt16LE(14)}
}

const pad = (value: number | bigint, width: number) => String(value).padStart(width, '0')

/** RFC 3339, with at least `minDigits` decimals. Years outside 0 to 9999, which Tarantool allows, keep all digits. */
export function formatDatetime(datetime: Omit<StoredDatetime, 'zoneIndex'>, minDigits = 0): string {
  const {seconds, nanoseconds, offsetMinutes} = datetime
  const local = BigInt(seconds) + BigInt(offsetMinutes * 60)
  const inCycle = new Date(Number(local % CYCLE_SECONDS) * 1000).toISOString()
  const year = BigInt(inCycle.slice(0, 4)) + (local / CYCLE_SECONDS) * 400n
  const decimals = pad(nanoseconds, 9)
    .replace(/(000)+$/, '')
    .padEnd(minDigits, '0')
  const offset = Math.abs(offsetMinutes)
  const zone = `${offsetMinutes < 0 ? '-' : '+'}${pad(Math.floor(offset / 60), 2)}:${pad(offset % 60, 2)}`
  const yearText = year < 0 ? `-${pad(-year, 4)}` : pad(year, 4)
  return `${yearText}${inCycle.slice(4, 19)}${decimals && `.${decimals}`}${offset === 0 ? 'Z' : zone}`
}
