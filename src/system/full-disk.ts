import {statfsSync} from 'node:fs'

/** Less than this holds not even an empty database's snapshot, with its log. */
const LEAST_FREE_BYTES = 16 * 1024

function isFull(path: string): boolean {
  try {
    const {bavail, bsize, blocks, ffree, files} = statfsSync(path)
    // A file system that counts no blocks or no files has no limit on them.
    return (blocks > 0 && bavail * bsize < LEAST_FREE_BYTES) || (files > 0 && ffree === 0)
  } catch {
    return false
  }
}

/**
 * Says which of some folders is on a full disk, if any. It is for failures of another process, which may have been
 * unable even to log its reason.
 */
export function describeFullDisk(folders: readonly string[]): string | undefined {
  const full = folders.find(isFull)
  return full === undefined ? undefined : `there is no space left on the disk of ${full}`
}
