import {Cursor} from './cursor.js'
import {MsgpackError, type Integer} from './types.js'

/** By field id, under the names that Tarantool's `datetime.interval.new` takes. */
const FIELDS = ['year', 'month', 'week', 'day', 'hour', 'min', 'sec', 'nsec', 'adjust']
const ADJUSTMENTS = ['excess', 'none', 'last']

/** Reads the payload of an interval extension: its parts that are not 0, and `adjust`. Throws MsgpackError. */
export function decodeInterval(payload: Buffer): Record<string, Integer | string> {
  const cursor = new Cursor(payload)
  const interval: Record<string, Integer | string> = {}
  for (let left = cursor.readUint(); left > 0; left--) {
    const name = FIELDS[cursor.readUint()]
    if (name === undefined || name in interval) throw new MsgpackError('an interval has an invalid part', cursor.pos)
    interval[name] = cursor.readInteger()
  }
  const adjust = ADJUSTMENTS[Number(interval.adjust ?? 0)]
  if (adjust === undefined || !cursor.atEnd) throw new MsgpackError('an interval is malformed', cursor.pos)
  return {...interval, adjust}
}
