import {statSync, type Stats} from 'node:fs'
import {dirname} from 'node:path'
import {groupName} from '../../config/service-user.js'

/** The path itself or, if a folder above it may not be entered, that folder. */
function nearestVisible(path: string): Stats {
  try {
    return statSync(path)
  } catch {
    return nearestVisible(dirname(path))
  }
}

/** Next steps for a user who was refused access to one of an instance's files. */
export function accessAdvice(path: string): string[] {
  const {gid, mode} = nearestVisible(path)
  const asOwner = 'run the command as the user who runs the instance, or with sudo'
  if (gid === 0 || (mode & 0o070) === 0 || process.getgroups?.().includes(gid)) return [asOwner]
  const group = groupName(gid)
  return [`join the group "${group}" (\`sudo usermod -aG ${group} $USER\`), then log in again`, asOwner]
}
