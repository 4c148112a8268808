import {spawn} from 'node:child_process'
import {mkdtempSync, rmSync} from 'node:fs'
import {Socket} from 'node:net'
import {tmpdir} from 'node:os'
import {join, resolve} from 'node:path'
import type {Writable} from 'node:stream'

/** A file or folder that goes away with this process, however that ends. */
export interface ScratchPath {
  path: string
  /** For the `stdio` of a child that works there: the clean-up then waits for the child's end too. */
  lease: Writable | 'ignore'
  remove(): void
  /** Leaves whatever has the path from now on. */
  keep(): void
}

/**
 * The clean-up is a shell that waits for its pipe to close. Unlike a signal handler it covers SIGKILL, and it does not
 * make Ctrl-C wait for a busy event loop.
 */
export function scratchPath(path: string): ScratchPath {
  const sweeper = spawn('/bin/sh', ['-c', 'read _; exec rm -rf -- "$1"', 'ctl-sweeper', resolve(path)], {
    detached: true,
    cwd: '/',
    env: {PATH: '/usr/bin:/bin'},
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  // Without a shell, only a killed process leaves the path behind.
  sweeper.on('error', () => undefined).unref()
  if (sweeper.stdin instanceof Socket) sweeper.stdin.unref()
  const keep = () => void sweeper.kill('SIGKILL')
  const remove = () => {
    rmSync(path, {recursive: true, force: true})
    keep()
  }
  return {path, keep, remove, lease: sweeper.pid === undefined ? 'ignore' : sweeper.stdin}
}

/** A new folder that only this user may enter. */
export function scratchDir(prefix = join(tmpdir(), 'ctl-')): ScratchPath {
  return scratchPath(mkdtempSync(prefix))
}
