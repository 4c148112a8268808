import type {HostFunction} from '../../../lua/lua.js'
import {libcFunction, loadLibc} from '../../../system/libc.js'

const GLOB_NOESCAPE = 1 << 6
const GLOB_T_BYTES = 128

const glob = libcFunction('int glob(const char *pattern, int flags, void *onError, void *found)')
const globfree = libcFunction('int globfree(void *found)')

/** The paths that match a shell pattern, sorted. */
const match: HostFunction = (lua) => {
  const {koffi} = loadLibc()
  const found = Buffer.alloc(GLOB_T_BYTES)
  if (glob(lua.checkText(1), GLOB_NOESCAPE, null, found) !== 0) return lua.results([])
  const count = Number(koffi.decode(found, 'size_t'))
  const list: unknown = koffi.decode(found, koffi.sizeof('size_t'), 'void *')
  const paths = koffi.decode(list, 'const char *', count) as string[]
  globfree(found)
  return lua.results(paths)
}

export default {match}
