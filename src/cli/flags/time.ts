import {UsageError} from '../../errors/ctl-error.js'

const DATE = /(\d{4})-(\d\d)-(\d\d)/.source
const CLOCK = /(\d\d):(\d\d)(?::(\d\d)(\.\d+)?)?/.source
const ZONE = /Z|UTC|[+-]\d\d(?::?\d\d)?/.source
const TIME = new RegExp(`^${DATE}(?:[T ]${CLOCK} ?(${ZONE})?)?$`, 'i')
const TIME_ALONE = new RegExp(`^(\\d\\d?):[\\d:.]+ ?(${ZONE})?$`, 'i')

function offsetSeconds(zone: string): number {
  const [, sign, hours = '0', minutes = '0'] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? []
  return (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes))
}

/** Gives a time alone the date of today, where its zone is. */
function withDate(text: string): string {
  const [clock, hour = '', zone] = TIME_ALONE.exec(text) ?? []
  if (clock === undefined) return text
  const now = new Date()
  const offsetMs = zone ? offsetSeconds(zone) * 1000 : -now.getTimezoneOffset() * 60_000
  const today = new Date(now.getTime() + offsetMs).toISOString().slice(0, 'YYYY-MM-DD'.length)
  return `${today} ${hour.length === 1 ? '0' : ''}${clock}`
}

/** Reads RFC 3339, a date with a space before its time, a time of today, or Unix seconds. With no zone it is local. */
export function parseTime(text: string, flag: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text)
  const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '0', zone] =
    TIME.exec(withDate(text)) ?? []
  const wallClock = `${year ?? ''}-${month ?? ''}-${day ?? ''}T${hour}:${minute}:${second}`
  const asUtc = new Date(`${wallClock}Z`)
  // Date takes 30 February for a day in March.
  if (Number.isNaN(asUtc.getTime()) || !asUtc.toISOString().startsWith(wallClock)) {
    throw new UsageError(`${flag} ${text} is not a time`, [
      `write it as 2026-03-01T14:02:00Z, as "2026-03-01 14:02" in local time, as 14:02 for today, or as Unix seconds`,
    ])
  }
  const seconds = zone ? asUtc.getTime() / 1000 - offsetSeconds(zone) : new Date(wallClock).getTime() / 1000
  return seconds + Number(fraction)
}
