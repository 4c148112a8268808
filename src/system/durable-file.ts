import {closeSync, fsyncSync, mkdirSync, openSync, renameSync} from 'node:fs'
import {dirname, resolve} from 'node:path'
import {onPath} from '../errors/system-error.js'

/** Flushes a file or a directory to the disk. */
export function syncPath(path: string): void {
  const fd = openSync(path, 'r')
  try {
    onPath(path, () => fsyncSync(fd))
  } finally {
    closeSync(fd)
  }
}

/** Makes a folder and those on the way to it, so that a power cut cannot take them with what they will hold. */
export function makeFolders(path: string, mode?: number): void {
  const first = mkdirSync(resolve(path), {recursive: true, mode})
  if (first === undefined) return
  for (let folder = resolve(path); folder.startsWith(first); folder = dirname(folder)) syncPath(dirname(folder))
}

/** Gives a finished file or directory its final name. On return both its contents and the name are durable. */
export function publish(temporaryPath: string, finalPath: string): void {
  syncPath(temporaryPath)
  renameSync(temporaryPath, finalPath)
  // Sync the directory too, or a power cut can undo the rename.
  syncPath(dirname(finalPath))
}
