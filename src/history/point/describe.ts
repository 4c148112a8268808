import type {Vclock} from '../../xlog/vclock.js'
import {toMicroseconds} from '../filter/row-filter.js'

/** RFC 3339 to the microsecond, which `--until` takes back. */
export function formatTime(seconds: number): string {
  const micros = toMicroseconds(seconds)
  const whole = new Date(Math.floor(micros / 1e6) * 1000).toISOString().slice(0, -'.000Z'.length)
  return `${whole}.${String(micros % 1e6).padStart(6, '0')}Z`
}

/** "LSN 26", or the whole vclock where several replicas have written. */
export function describeVclock(vclock: Vclock): string {
  const replicated = vclock.withoutLocal().entries()
  return replicated.length > 1 ? `vclock ${vclock.toString()}` : `LSN ${replicated[0]?.[1] ?? 0}`
}

/** A point of a history in words. A time of 0 is one that is not known. */
export function describePoint(vclock: Vclock | undefined, seconds: number): string {
  const place = vclock ? describeVclock(vclock) : 'an unknown LSN'
  return seconds === 0 ? place : `${place} (${formatTime(seconds)})`
}
