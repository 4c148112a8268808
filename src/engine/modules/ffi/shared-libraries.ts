import {readFileSync} from 'node:fs'
import type {LibraryHandle} from 'koffi'
import {LuaError} from '../../../lua/lua-error.js'
import {libcFunction, loadLibc} from '../../../system/libc.js'

const RTLD_LAZY = 1
const dlopen = libcFunction('uintptr_t dlopen(const char *path, int flags)')

/** Undefined if the library lacks the symbol. */
export function symbolAddress(library: LibraryHandle, name: string): number | undefined {
  try {
    return Number(library.symbol(name))
  } catch {
    return undefined
  }
}

function fileNameOf(name: string): string {
  if (name.includes('/')) return name
  const extension = name.includes('.') ? '' : process.platform === 'darwin' ? '.dylib' : '.so'
  return (name.startsWith('lib') ? '' : 'lib') + name + extension
}

/** Gives the library, or the loader's own words for why not, which name the file that it found. */
function tryToOpen(file: string, isGlobal: boolean): LibraryHandle | string {
  const {koffi, library} = loadLibc()
  try {
    // Node exports its own OpenSSL and zlib, which a library must not take for those that it was linked with.
    return koffi.load(file, {lazy: true, global: isGlobal, deep: true})
  } catch {
    const dlerror = library.func('const char *dlerror()')
    dlopen(file, RTLD_LAZY)
    return String(dlerror())
  }
}

/** A name such as `libm.so` may be a script for the linker, which names the real file. */
function fileBehindScript(problem: string): string | undefined {
  const script = /^(\/.*): (?:invalid ELF header|file too short)$/.exec(problem)?.[1]
  return script && /^(?:GROUP|INPUT)\s*\(\s*([^\s)]+)/m.exec(readFileSync(script, 'latin1'))?.[1]
}

/** `ffi.load` */
export function openLibrary(name: string, isGlobal: boolean): LibraryHandle {
  let opened = tryToOpen(fileNameOf(name), isGlobal)
  const realFile = typeof opened === 'string' && fileBehindScript(opened)
  if (realFile) opened = tryToOpen(realFile, isGlobal)
  if (typeof opened === 'string') throw new LuaError(opened, 2)
  return opened
}
