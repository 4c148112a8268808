import {lchownSync, lstatSync, mkdirSync, readlinkSync, statSync, type Stats} from 'node:fs'
import {dirname, resolve} from 'node:path'
import type {Instance} from '../../config/instance.js'
import {asUser, serviceUser, type Account} from '../../config/service-user.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {readScriptPaths} from './actual-paths.js'

const SHARED_MODE = 0o755
const PRIVATE_MODE = 0o750
const STICKY = 0o1000
const MAX_LINK_DEPTH = 40

function mayWrite({uid, gid, mode}: Stats, user: Account): boolean {
  return (mode & (uid === user.uid ? 0o200 : user.groups.includes(gid) ? 0o020 : 0o002)) !== 0
}

/** Whether `user` could make an existing path lead somewhere else. */
function isReplaceable(path: string, user: Account, depth = 0): boolean {
  const parentPath = dirname(path)
  if (parentPath === path) return false
  const [entry, parent] = [lstatSync(path), statSync(parentPath)]
  if (entry.uid === user.uid || depth > MAX_LINK_DEPTH) return true
  if (mayWrite(parent, user) && !(parent.mode & STICKY)) return true
  if (entry.isSymbolicLink() && isReplaceable(resolve(parentPath, readlinkSync(path)), user, depth + 1)) return true
  return isReplaceable(parentPath, user, depth)
}

/** The path itself or, if that is missing, the deepest folder above it that is there. */
export function nearestExisting(path: string): string {
  try {
    statSync(path)
    return path
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') throw error
    return nearestExisting(dirname(path))
  }
}

/** Whether root may create `path` for `user`: only where no link of that user's can have led it astray. */
export function mayRootCreate(path: string, user: Account): boolean {
  const base = nearestExisting(path)
  return !isReplaceable(base, user) && !mayWrite(statSync(base), user)
}

function create(path: string, mode: number, user: Account | undefined): void {
  if (nearestExisting(path) === path) return
  const byRoot = user !== undefined && mayRootCreate(path, user)
  asUser(byRoot ? undefined : user, () => {
    // The folders above must stay open to the service user, however strict the caller's umask is.
    const umask = process.umask(0o022)
    try {
      mkdirSync(dirname(path), {recursive: true})
      mkdirSync(path, {mode})
      if (byRoot) lchownSync(path, user.uid, user.gid)
    } catch (error) {
      if (errorCode(error) !== 'EEXIST' || !statSync(path, {throwIfNoEntry: false})) throw error
    } finally {
      process.umask(umask)
    }
  })
}

/** Creates a folder, and those above it, for the service user. One that exists keeps its owner. */
export function createDirectory(path: string, user: Account | undefined, mode = PRIVATE_MODE): void {
  try {
    create(path, mode, user)
    if (statSync(path).isDirectory()) return
  } catch (error) {
    throw explainSystemError(error, `create the folder ${path}${user ? ` for the user ${user.name}` : ''}`) ?? error
  }
  throw new CtlError(`${path} should be a folder, but it is a file`, ['move the file away, or change the config'])
}

/**
 * The launcher creates the folders that a script names, but by then it is no longer root. Root makes those that only
 * it can, provided that the service user has no say in their names.
 */
function createScriptFolders(instance: Instance, user: Account): void {
  const script = statSync(instance.launch.path, {throwIfNoEntry: false})
  if (!script || mayWrite(script, user) || isReplaceable(instance.launch.path, user)) return
  const {logFile, ...folders} = readScriptPaths(instance).paths
  for (const path of [...Object.values(folders), ...(logFile === undefined ? [] : [dirname(logFile)])].sort()) {
    if (nearestExisting(path) === dirname(path) && mayRootCreate(path, user)) createDirectory(path, user)
  }
}

/** Creates whichever of the folders that the config gives an instance are missing. */
export function prepareDirectories(instance: Instance): void {
  const {config, configured} = instance
  const user = serviceUser(config)
  // Outer folders go first, so that each becomes the service user's and not just a step on the way to another.
  const shared = [...new Set(Object.values(config.dirs ?? {}))].sort((a, b) => a.length - b.length)
  for (const path of shared) createDirectory(path, user, SHARED_MODE)
  const own = [instance.workDir, ...[instance.pidFile, instance.controlSocket, configured.logFile].map(dirname)]
  for (const path of new Set([...own, configured.walDir, configured.memtxDir, configured.vinylDir])) {
    createDirectory(path, user)
  }
  if (user) createScriptFolders(instance, user)
}
