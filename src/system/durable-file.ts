import {closeSync, fsyncSync, openSync, renameSync} from 'node:fs'
import {dirname} from 'node:path'

/** Flushes a file or a directory to the disk. */
export function syncPath(path: string): void {
  const fd = openSync(path, 'r')
  try {
    fsyncSync(fd)
  } catch (error) {
    // A full disk may show only now, and a descriptor has no name.
    throw Object.assign(error as Error, {path})
  } finally {
    closeSync(fd)
  }
}

/** Gives a finished file or directory its final name. On return both its contents and the name are durable. */
export function publish(temporaryPath: string, finalPath: string): void {
  syncPath(temporaryPath)
  renameSync(temporaryPath, finalPath)
  // Sync the directory too, or a power cut can undo the rename.
  syncPath(dirname(finalPath))
}
