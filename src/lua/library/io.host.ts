import {lastSystemError} from '../../system/libc.js'
import {LuaType} from '../c-api.js'
import {HandleType} from '../cdata.js'
import {LuaError} from '../lua-error.js'
import type {Lua} from '../lua.js'
import * as stdio from './c-stream.js'
import {checkCString, pushFailure, type Stream} from './c-stream.js'
import {
  flushQuietly,
  flushStandardOutput,
  noteLostOutput,
  setOutputBuffered,
  STDOUT,
  writeStandard,
} from './standard-output.js'

interface OpenFile {
  /** Of a standard file, 0 until it is needed: writing to those bypasses the C library, which is slow to load. */
  stream: Stream
  standardFd?: number
  /** Undefined once the file is closed. */
  close: ((stream: Stream) => number) | undefined
}

const File = new HandleType<OpenFile>('FILE*', {
  finalize(file) {
    if (file.close?.(file.stream) === -1 && file.close === stdio.fclose) noteLostOutput(lastSystemError('write'))
  },
})

/** The C library would flush the files that a script leaves open too, but tell no one of a failure. */
function flushOpenFiles(): void {
  if (stdio.fflush(0) !== 0) noteLostOutput(lastSystemError('write'))
}

function checkOpen(lua: Lua, index = 1): OpenFile {
  const file = File.check(lua, index)
  if (!file.close) throw new LuaError('attempt to use a closed file')
  return file
}

function checkStream(lua: Lua, index = 1): Stream {
  const file = checkOpen(lua, index)
  return (file.stream ||= stdio.fdopen(file.standardFd, file.standardFd === 0 ? 'r' : 'w'))
}

/** The `FILE *` of a file, for a C function to use; undefined for any other value. */
export function streamAt(lua: Lua, index: number): Stream | undefined {
  if (!File.is(lua, index)) return undefined
  flushQuietly()
  return checkStream(lua, index)
}

function pushOpened(lua: Lua, stream: Stream, close: OpenFile['close'], subject?: string): number {
  if (stream === 0) return pushFailure(lua, subject)
  if (!process.listeners('exit').includes(flushOpenFiles)) process.prependListener('exit', flushOpenFiles)
  File.push(lua, {stream, close})
  return 1
}

const pushOutcome = (lua: Lua, ok: boolean) => (ok ? lua.results(true) : pushFailure(lua))

function pushStandardOutcome(lua: Lua, write: () => void): number {
  try {
    write()
  } catch (error) {
    return pushFailure(lua, undefined, -((error as NodeJS.ErrnoException).errno ?? 0))
  }
  return lua.results(true)
}

function checkOption(lua: Lua, index: number, options: string[], fallback?: string): number {
  const name = fallback === undefined ? lua.checkText(index) : lua.optText(index, fallback)
  return options.includes(name) ? options.indexOf(name) : lua.argumentError(index, `invalid option '${name}'`)
}

function readOne(lua: Lua, stream: Stream, index: number): Buffer | number | undefined {
  if (lua.type(index) === LuaType.number) {
    return stdio.isAtEnd(stream) ? undefined : stdio.readBytes(stream, lua.checkInteger(index))
  }
  if (lua.type(index) !== LuaType.string) lua.argumentError(index, 'invalid option')
  const format = lua.toText(index).replace(/^\*/, '')[0]
  if (format === 'l' || format === 'L') return stdio.readLine(stream, format === 'L')
  if (format === 'n') return stdio.readNumber(stream)
  return format === 'a' ? stdio.readBytes(stream, Infinity) : lua.argumentError(index, 'invalid format')
}

const methods = {
  read(lua: Lua) {
    const stream = checkStream(lua)
    if (checkOpen(lua).standardFd === 0) flushQuietly()
    if (lua.top === 1) lua.pushText('l')
    const last = lua.top
    lua.reserve(last + 4)
    stdio.clearerr(stream)
    for (let index = 2; index <= last; index++) {
      const value = readOne(lua, stream, index)
      if (stdio.ferror(stream) !== 0) return pushFailure(lua)
      lua.push(value)
      if (value === undefined) break
    }
    return lua.top - last
  },

  write(lua: Lua) {
    const {standardFd} = checkOpen(lua)
    const parts = Array.from({length: lua.top - 1}, (_, offset) => lua.checkBytes(offset + 2))
    const bytes = parts.length === 1 ? parts[0]! : Buffer.concat(parts)
    if (standardFd) return pushStandardOutcome(lua, () => writeStandard(standardFd, bytes))
    return pushOutcome(lua, stdio.fwrite(bytes, 1, bytes.length, checkStream(lua)) === bytes.length)
  },

  flush(lua: Lua) {
    if (checkOpen(lua).standardFd) return pushStandardOutcome(lua, flushStandardOutput)
    return pushOutcome(lua, stdio.fflush(checkStream(lua)) === 0)
  },

  seek(lua: Lua) {
    const stream = checkStream(lua)
    const whence = checkOption(lua, 2, ['set', 'cur', 'end'], 'cur')
    if (stdio.fseek(stream, Math.trunc(lua.optNumber(3, 0)), whence) !== 0) return pushFailure(lua)
    return lua.results(stdio.ftell(stream))
  },

  setvbuf(lua: Lua) {
    const {standardFd} = checkOpen(lua)
    const mode = checkOption(lua, 2, ['full', 'line', 'no'])
    if (standardFd === STDOUT) setOutputBuffered(lua.toText(2) !== 'no')
    return pushOutcome(
      lua,
      Boolean(standardFd) || stdio.setvbuf(checkStream(lua), null, mode, Math.trunc(lua.optNumber(3, 8192))) === 0,
    )
  },

  close(lua: Lua) {
    const file = checkOpen(lua)
    if (file.standardFd !== undefined) return lua.results(undefined, 'cannot close standard file')
    const close = file.close!
    file.close = undefined
    return pushOutcome(lua, close(file.stream) !== -1)
  },
}

export default {
  methods,

  open: (lua: Lua) =>
    pushOpened(lua, stdio.fopen(checkCString(lua, 1), lua.optText(2, 'r')), stdio.fclose, lua.toText(1)),
  tmpfile: (lua: Lua) => pushOpened(lua, stdio.tmpfile(), stdio.fclose),

  popen(lua: Lua) {
    stdio.prepareForChild()
    return pushOpened(lua, stdio.popen(checkCString(lua, 1), lua.optText(2, 'r')), stdio.pclose, lua.toText(1))
  },

  standard_file(lua: Lua) {
    File.push(lua, {stream: 0, standardFd: lua.checkInteger(1), close: () => 0})
    return 1
  },

  type(lua: Lua) {
    if (lua.top === 0) lua.argumentError(1, 'value expected')
    const file = File.get(lua, 1)
    return lua.results(file && (file.close ? 'file' : 'closed file'))
  },

  write_standard: (lua: Lua) => pushStandardOutcome(lua, () => writeStandard(lua.toNumber(1), lua.viewBytes(2))),
}
