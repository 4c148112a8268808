import {constants} from 'node:os'
import {HandleType} from '../../../lua/cdata.js'
import {describeErrno, setErrno} from '../../../lua/errno.js'
import {checkCString} from '../../../lua/library/c-stream.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {lastErrno, libcFunction, loadLibc} from '../../../system/libc.js'

const {E2BIG, EILSEQ, EINVAL} = constants.errno
const LC_CTYPE_MASK = 1
/** Tarantool has these two the wrong way round, and scripts match on them. */
const MESSAGES = {[EINVAL]: 'Invalid multibyte sequence', [EILSEQ]: 'Incomplete multibyte sequence'}

const open = libcFunction('intptr_t iconv_open(const void *to, const void *from)')
const close = libcFunction('int iconv_close(intptr_t converter)')
const iconv = libcFunction('intptr_t iconv(intptr_t converter, void *in, void *inLeft, void *out, void *outLeft)')

// Transliteration follows the locale, which in Tarantool is C.UTF-8. The rest of the process keeps its own.
const useLocale = libcFunction('intptr_t uselocale(intptr_t locale)')
const utf8Locale = libcFunction('uintptr_t newlocale(int, const char *, void *)')(LC_CTYPE_MASK, 'C.UTF-8', null)

const Converter = new HandleType<number>('iconv', {cdata: true, finalize: (converter) => close(converter)})
const output = Buffer.allocUnsafeSlow(64 * 1024)

/** A pointer and a count of bytes left, both of which iconv moves. */
function cursorOver(bytes: Buffer): [BigUint64Array, BigUint64Array] {
  return [BigUint64Array.of(loadLibc().koffi.address(bytes)), BigUint64Array.of(BigInt(bytes.length))]
}

function convert(converter: number, input: Buffer): Buffer {
  const parts: Buffer[] = []
  const [next, left] = cursorOver(input)
  while (left[0]! > 0) {
    const [end, room] = cursorOver(output)
    const errno = iconv(converter, next, left, end, room) < 0 ? lastErrno() : 0
    if (errno !== 0 && errno !== E2BIG) {
      setErrno(errno)
      throw new LuaError(MESSAGES[errno] ?? `Unknown conversion error: ${describeErrno(errno)}`, 0)
    }
    parts.push(Buffer.from(output.subarray(0, output.length - Number(room[0]))))
  }
  return Buffer.concat(parts)
}

export default {
  open(lua: Lua) {
    const converter = open(checkCString(lua, 1), checkCString(lua, 2))
    if (converter === -1) {
      const errno = lastErrno()
      setErrno(errno)
      throw new LuaError(`iconv: ${describeErrno(errno)}`, 0)
    }
    Converter.push(lua, converter)
    return 1
  },
  convert(lua: Lua) {
    const converter = Converter.check(lua, 1)
    const ownLocale = useLocale(utf8Locale)
    try {
      return lua.results(convert(converter, lua.checkBytes(2)))
    } finally {
      useLocale(ownLocale)
      // Each call starts from the first shift state.
      iconv(converter, null, null, null, null)
    }
  },
}
