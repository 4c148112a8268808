import {formatDatetime} from '../msgpack/datetime.js'
import {toMicroseconds} from '../xlog/filter.js'

/** Unix seconds as RFC 3339 in the local zone, to the microsecond: a form that `--since` and `--until` take back. */
export function formatLocalTime(timestamp: number): string {
  const microseconds = toMicroseconds(timestamp)
  if (!Number.isSafeInteger(microseconds) || microseconds < 0) return String(timestamp)
  const fraction = microseconds % 1e6
  const seconds = (microseconds - fraction) / 1e6
  const offsetMinutes = -Math.round(new Date(seconds * 1000).getTimezoneOffset())
  return formatDatetime({seconds, nanoseconds: fraction * 1000, offsetMinutes}, 6)
}
