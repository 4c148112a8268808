import {toMicroseconds} from '../../history/filter/row-filter.js'
import {formatDatetime} from '../../msgpack/datetime.js'

/** The text before and after the decimals of the latest second, which most rows share with the one before. */
let latest = {seconds: -1, parts: ['']}

/** Unix seconds as RFC 3339 in the local zone, to the microsecond: a form that `--since` and `--until` take back. */
export function formatLocalTime(timestamp: number): string {
  const microseconds = toMicroseconds(timestamp)
  if (!Number.isSafeInteger(microseconds) || microseconds < 0) return String(timestamp)
  const fraction = microseconds % 1e6
  const seconds = (microseconds - fraction) / 1e6
  if (seconds !== latest.seconds) {
    const offsetMinutes = -Math.round(new Date(seconds * 1000).getTimezoneOffset())
    latest = {seconds, parts: formatDatetime({seconds, nanoseconds: 0, offsetMinutes}, 1).split('.0')}
  }
  return latest.parts.join(`.${String(fraction).padStart(6, '0')}`)
}
