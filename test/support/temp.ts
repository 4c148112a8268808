import {mkdtempSync, realpathSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'

/** A folder for the caller to remove. Its path is short, since a unix socket's may have only 107 bytes. */
export function makeTempDir(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), 'ctl-')))
}

export function removeDir(path: string): void {
  rmSync(path, {recursive: true, force: true, maxRetries: 3})
}

/** A folder that goes when the running test ends, after the clean-ups registered later than it. */
export function tempDir(): string {
  const path = makeTempDir()
  onTestFinished(() => removeDir(path))
  return path
}
