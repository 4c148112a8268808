import {spawnSync} from 'node:child_process'
import {closeSync, openSync} from 'node:fs'
import {expect, onTestFinished} from 'vitest'
import {tryLock} from '../../src/system/flock.js'

/** Whether anyone has the exclusive lock on a file or a folder. It asks flock(1), so it does not rest on ctl's code. */
export function isHeld(path: string): boolean {
  return spawnSync('flock', ['--shared', '--nonblock', '--conflict-exit-code=75', path, 'true']).status === 75
}

/** Locks a file or a folder as a server would, until the test ends. */
export function holdLock(path: string): void {
  const fd = openSync(path, 'r')
  onTestFinished(() => closeSync(fd))
  expect(tryLock(fd)).toBe(true)
}
