import {openSync} from 'node:fs'
import {basename, dirname} from 'node:path'

/** Linux allows 107 bytes and macOS 103; a longer path would be cut short without a word. */
export const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103

const folderFds = new Map<string, number>()

/** A name for a socket that fits, however long its path: on Linux, one through a descriptor of its folder. */
export function shortSocketPath(path: string): string {
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path
  const folder = dirname(path)
  if (!folderFds.has(folder)) folderFds.set(folder, openSync(folder, 'r'))
  return `/proc/self/fd/${folderFds.get(folder)!}/${basename(path)}`
}
