import {libcFunction} from '../../system/libc.js'
import {LuaType} from '../c-api.js'
import {LuaError} from '../lua-error.js'
import type {Lua} from '../lua.js'

const tzset = libcFunction('void tzset()')
const localtime = libcFunction('uintptr_t localtime_r(const void *time, void *parts)')
const gmtime = libcFunction('uintptr_t gmtime_r(const void *time, void *parts)')
const mktime = libcFunction('int64_t mktime(void *parts)')
const strftime = libcFunction('size_t strftime(void *text, size_t size, const void *format, const void *parts)')

/** The fields of C's `struct tm` in order: what Lua calls each, what it adds, and the default of `os.time`. */
const FIELDS = [
  {name: 'sec', offset: 0, fallback: 0},
  {name: 'min', offset: 0, fallback: 0},
  {name: 'hour', offset: 0, fallback: 12},
  {name: 'day', offset: 0},
  {name: 'month', offset: 1},
  {name: 'year', offset: 1900},
  {name: 'wday', offset: 1, fallback: 1},
  {name: 'yday', offset: 1, fallback: 1},
]
const IS_DST = FIELDS.length
const TM_WORDS = 16
/** No conversion of strftime makes more of one byte of the format. */
const MAX_BYTES_PER_FORMAT_BYTE = 128

const nowSeconds = () => Math.floor(Date.now() / 1000)

export function date(lua: Lua): number {
  const given = lua.isNil(1) ? '%c' : lua.checkText(1, 'latin1')
  const format = given.replace(/^!/, '')
  const seconds = lua.optNumber(2, nowSeconds())
  if (!(Math.abs(seconds) < 2 ** 63)) return lua.results(undefined)
  const parts = new Int32Array(TM_WORDS)
  tzset()
  if ((format === given ? localtime : gmtime)(BigInt64Array.of(BigInt(Math.trunc(seconds))), parts) === 0) {
    return lua.results(undefined)
  }
  if (format === '*t') {
    const fields = FIELDS.map(({name, offset}, position) => [name, parts[position]! + offset] as const)
    return lua.results({...Object.fromEntries(fields), isdst: parts[IS_DST]! > 0})
  }
  const text = Buffer.allocUnsafe((format.length + 1) * MAX_BYTES_PER_FORMAT_BYTE)
  lua.pushBytes(text, 0, strftime(text, text.length, Buffer.from(`${format}\0`, 'latin1'), parts))
  return 1
}

export function time(lua: Lua): number {
  if (lua.type(1) <= LuaType.nil) return lua.results(nowSeconds())
  lua.checkType(1, LuaType.table)
  const parts = new Int32Array(TM_WORDS)
  for (const [position, {name, offset, fallback}] of FIELDS.entries()) {
    lua.getField(1, name)
    const value = lua.isNumber(-1) ? lua.toNumber(-1) : fallback
    if (value === undefined) throw new LuaError(`field '${name}' missing in date table`)
    parts[position] = value - offset
    lua.pop()
  }
  parts[IS_DST] = lua.getField(1, 'isdst') === LuaType.nil ? -1 : Number(lua.toBoolean(-1))
  const seconds = mktime(parts)
  return lua.results(seconds === -1 ? undefined : seconds)
}
