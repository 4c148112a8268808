import {closeSync, constants, openSync, writeSync} from 'node:fs'
import {createRequire} from 'node:module'
import {resolve} from 'node:path'
import type * as ChildProcess from 'node:child_process'
import {errorCode} from '../../errors/system-error.js'
import {sleepSync} from '../../system/blocking-io.js'
import {lastSystemError, libcFunction} from '../../system/libc.js'

/** Where finished lines go. */
export interface Sink {
  readonly fd: number
  /** The process at the other end of a pipe. */
  readonly pid?: number | undefined
  /** It never throws: a server goes on when its log cannot be written. */
  write(line: Buffer): void
  reopen?(): void
}

const STDERR_FD = 2
const F_SETFL = 4
const O_CLOEXEC = 0o2000000
const RETRY_MS = 1
const pipe2 = libcFunction('int pipe2(_Out_ int *fds, int flags)')
const fcntl = libcFunction('int fcntl(int fd, int command, int argument)')

function writeLine(fd: number, line: Buffer, mayDrop: boolean): void {
  for (let written = 0; written < line.length;) {
    try {
      written += writeSync(fd, line, written)
    } catch (error) {
      // A line that was begun is finished, or it would run into the next one.
      if (errorCode(error) !== 'EAGAIN' || (mayDrop && written === 0)) return
      sleepSync(RETRY_MS)
    }
  }
}

export const stderrSink: Sink = {fd: STDERR_FD, write: (line) => writeLine(STDERR_FD, line, false)}

export function openFileSink(path: string): Sink {
  // The server may change its directory before it reopens the file.
  const absolutePath = resolve(path)
  const open = () => openSync(absolutePath, 'a', 0o640)
  const sink = {
    fd: open(),
    write: (line: Buffer) => writeLine(sink.fd, line, false),
    reopen() {
      const fd = open()
      closeSync(sink.fd)
      sink.fd = fd
    },
  }
  return sink
}

/** Starts a shell command that reads the log. With `mayDrop`, lines that it is too slow for are lost. */
export function openPipeSink(command: string, mayDrop: boolean): Sink {
  const {spawn} = createRequire(import.meta.url)('node:child_process') as typeof ChildProcess
  const ends = new Int32Array(2)
  if (pipe2(ends, O_CLOEXEC) !== 0) throw lastSystemError('pipe')
  const [readEnd, fd] = [ends[0]!, ends[1]!]
  // In a group of its own, the command outlives a Ctrl-C and takes the server's last lines.
  const child = spawn('/bin/sh', ['-c', command], {stdio: [readEnd, 'inherit', 'inherit'], detached: true})
  child.on('error', (error) => stderrSink.write(Buffer.from(`cannot start the log command: ${error.message}\n`)))
  child.unref()
  closeSync(readEnd)
  if (mayDrop) fcntl(fd, F_SETFL, constants.O_NONBLOCK)
  return {fd, pid: child.pid, write: (line) => writeLine(fd, line, mayDrop)}
}
