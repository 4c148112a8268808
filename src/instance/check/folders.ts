import {closeSync, constants, existsSync, mkdtempSync, openSync, rmdirSync} from 'node:fs'
import {dirname, join} from 'node:path'
import type {DataPaths, Instance} from '../../config/instance.js'
import {asUser, serviceUser, type Account} from '../../config/service-user.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {describeFullDisk} from '../../system/full-disk.js'
import {mayRootCreate, nearestExisting} from '../data/directories.js'
import type {Problem} from './problem.js'

/** Trying is the only test that also knows of access lists, read-only mounts and full disks. */
function tryWriting(folder: string): void {
  rmdirSync(mkdtempSync(join(folder, '.ctl-check-')))
}

function tryFolder(path: string, user: Account | undefined): void {
  const base = nearestExisting(path)
  if (base === path || !user || !mayRootCreate(path, user)) return asUser(user, () => tryWriting(base))
  tryWriting(base)
  asUser(user, () => nearestExisting(path))
}

function attempt(what: string, path: string, user: Account | undefined, action: () => void): Problem[] {
  try {
    action()
    return []
  } catch (error) {
    const known = explainSystemError(error, `write ${what} ${path}`)
    if (!known) throw error
    const suggestion =
      user && errorCode(error) === 'EACCES'
        ? `give it to that user (\`chown ${user.name} ${nearestExisting(path)}\`), and let them enter the folders above`
        : known.suggestions[0]
    return [{severity: 'error', message: `${user ? `the user ${user.name} ` : ''}${known.message}`, suggestion}]
  }
}

/** Finds the folders and the log that the server could not write, given the paths that it will use. */
export function checkFolders({config, configured, pidFile}: Instance, actual: DataPaths): Problem[] {
  const user = serviceUser(config)
  const foldersOf = ({walDir, memtxDir, vinylDir, logFile}: DataPaths) => [walDir, memtxDir, vinylDir, dirname(logFile)]
  const created = new Set([dirname(pidFile), ...foldersOf(configured)])
  const folders = [...new Set([...created, ...foldersOf(actual)])].flatMap((path): Problem[] => {
    if (created.has(path) || existsSync(path)) return attempt('the folder', path, user, () => tryFolder(path, user))
    // The launcher creates the last part of a path.
    if (existsSync(dirname(path))) return []
    const message = `the script names the folder ${path}, and ${dirname(path)} does not exist`
    return [{severity: 'warning', message, suggestion: 'create it, unless the script does'}]
  })
  const appendTo = (path: string) => closeSync(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK))
  const logs = [...new Set([configured.logFile, actual.logFile])]
    .filter((path) => existsSync(path))
    .flatMap((path) => attempt('the log', path, user, () => asUser(user, () => appendTo(path))))
  const fullDisk = describeFullDisk([...foldersOf(actual), dirname(pidFile)])
  const space: Problem[] = fullDisk ? [{severity: 'warning', message: fullDisk, suggestion: 'free some space'}] : []
  return [...folders, ...logs, ...space]
}
