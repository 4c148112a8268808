import {constants} from 'node:fs'
import {lastErrno, libcFunction} from '../../system/libc.js'
import {describeErrno, setErrno} from '../errno.js'
import type {Lua} from '../lua.js'
import {flushQuietly} from './standard-output.js'

/** A `FILE *`. Lua's files are the C library's, so they buffer, seek and fail just as they do in Tarantool. */
export type Stream = number

export const fopen = libcFunction('uintptr_t fopen(const void *path, const char *mode)')
export const fdopen = libcFunction('uintptr_t fdopen(int fd, const char *mode)')
export const tmpfile = libcFunction('uintptr_t tmpfile()')
export const popen = libcFunction('uintptr_t popen(const void *command, const char *mode)')
export const fclose = libcFunction('int fclose(uintptr_t stream)')
export const pclose = libcFunction('int pclose(uintptr_t stream)')
export const fwrite = libcFunction('size_t fwrite(const void *bytes, size_t size, size_t count, uintptr_t stream)')
export const fflush = libcFunction('int fflush(uintptr_t stream)')
export const fseek = libcFunction('int fseeko(uintptr_t stream, int64_t offset, int whence)')
export const ftell = libcFunction('int64_t ftello(uintptr_t stream)')
export const setvbuf = libcFunction('int setvbuf(uintptr_t stream, void *buffer, int mode, size_t size)')
export const ferror = libcFunction('int ferror(uintptr_t stream)')
export const clearerr = libcFunction('void clearerr(uintptr_t stream)')
const fread = libcFunction('size_t fread(void *bytes, size_t size, size_t count, uintptr_t stream)')
const fgets = libcFunction('uintptr_t fgets(void *bytes, int size, uintptr_t stream)')
const fgetc = libcFunction('int fgetc(uintptr_t stream)')
const ungetc = libcFunction('int ungetc(int byte, uintptr_t stream)')
const fscanf = libcFunction('int fscanf(uintptr_t stream, const char *format, ...)')
const fcntl = libcFunction('int fcntl(int fd, int command, ...)')

const [F_SETFD, F_GETFL, F_SETFL] = [2, 3, 4]
const NEWLINE = 0x0a
const chunk = Buffer.allocUnsafeSlow(64 * 1024)

/** A string argument as C takes it. */
export function checkCString(lua: Lua, index: number): Buffer {
  return Buffer.concat([lua.checkBytes(index), Buffer.of(0)])
}

/** Returns nil, a message and errno, as Lua's io and os do when a C call fails. */
export function pushFailure(lua: Lua, subject?: string, errno = lastErrno()): number {
  setErrno(errno)
  return lua.results(undefined, (subject === undefined ? '' : `${subject}: `) + describeErrno(errno), errno)
}

/** Node marks even the standard descriptors close-on-exec, and its outputs non-blocking: no child expects either. */
export function prepareForChild(): void {
  flushQuietly()
  for (const fd of [0, 1, 2]) fcntl(fd, F_SETFD, 'int', 0)
  for (const fd of [1, 2]) fcntl(fd, F_SETFL, 'int', fcntl(fd, F_GETFL) & ~constants.O_NONBLOCK)
}

export function readBytes(stream: Stream, limitBytes: number): Buffer {
  const parts: Buffer[] = []
  for (let left = limitBytes; left > 0; left -= chunk.length) {
    const size = fread(chunk, 1, Math.min(left, chunk.length), stream)
    parts.push(Buffer.from(chunk.subarray(0, size)))
    if (size < chunk.length) break
  }
  return Buffer.concat(parts)
}

/** The next line, valid until the next read. As in LuaJIT, a zero byte hides the rest of its line. */
export function readLine(stream: Stream, keepNewline: boolean): Buffer | undefined {
  const parts: Buffer[] = []
  while (fgets(chunk, chunk.length, stream) !== 0) {
    const size = chunk.indexOf(0)
    const isWhole = chunk[size - 1] === NEWLINE
    const part = chunk.subarray(0, isWhole && !keepNewline ? size - 1 : size)
    if (isWhole) return parts.length === 0 ? part : Buffer.concat([...parts, part])
    parts.push(Buffer.from(part))
  }
  return parts.length === 0 ? undefined : Buffer.concat(parts)
}

export function readNumber(stream: Stream): number | undefined {
  const result = new Float64Array(1)
  return fscanf(stream, '%lf', 'void *', result) === 1 ? result[0] : undefined
}

export function isAtEnd(stream: Stream): boolean {
  return ungetc(fgetc(stream), stream) < 0
}
