import {existsSync, readFileSync, realpathSync, statSync} from 'node:fs'
import {dirname} from 'node:path'

const MOUNT_TABLE = '/proc/self/mountinfo'

export function isMountPoint(folder: string): boolean {
  if (!existsSync(folder)) return false
  const path = realpathSync(folder)
  if (statSync(path).dev !== statSync(dirname(path)).dev) return true
  // A folder that is bound from the same file system shows only in the table, which writes blanks in octal.
  const listed = path.replace(/[ \t\n\\]/g, (blank) => `\\${blank.charCodeAt(0).toString(8).padStart(3, '0')}`)
  const table = existsSync(MOUNT_TABLE) ? readFileSync(MOUNT_TABLE, 'utf8') : ''
  return table.split('\n').some((line) => line.split(' ')[4] === listed)
}
