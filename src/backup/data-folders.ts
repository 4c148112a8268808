import {existsSync, readdirSync, realpathSync} from 'node:fs'
import {basename, dirname} from 'node:path'
import {listInstances, type DataFolders, type DataPaths, type Instance} from '../config/instance.js'
import {readLuaSource} from '../config/lua-source.js'
import {CtlError} from '../errors/ctl-error.js'
import {predictPaths} from '../instance/data/actual-paths.js'
import {dataIn, distinctFolders} from '../instance/data/inner-swap.js'
import {isMountPoint} from '../system/mount-point.js'
import {unlessUnreadable} from '../xlog/errors.js'

export const isInside = (path: string, folder: string) => path === folder || path.startsWith(`${folder}/`)
const realPathOf = (path: string) => (existsSync(path) ? realpathSync(path) : path)

/** The instance's data folders, less those that are inside another. */
export function outermostFolders({memtxDir, walDir, vinylDir}: DataFolders): string[] {
  const all = [...new Set([memtxDir, walDir, vinylDir].map(realPathOf))]
  return all.filter((folder) => !all.some((other) => other !== folder && isInside(folder, other)))
}

export const hasMountPoint = (paths: DataFolders) => distinctFolders(paths).some(isMountPoint)

export function folderWithData(instance: Instance, paths: DataFolders): string | undefined {
  return hasMountPoint(paths)
    ? distinctFolders(paths).find((folder) => dataIn(folder, paths, instance).length > 0)
    : outermostFolders(paths).find((folder) => holdsData(folder, instance))
}

export function holdsData(folder: string, {pathsFile}: Instance): boolean {
  return existsSync(folder) && readdirSync(folder).some((name) => name !== basename(pathsFile))
}

/** The folders of every other instance of the config, but for a hot standby's, which are its primary's by design. */
function foldersOfOthers({name, config}: Instance): {owner: string; folder: string}[] {
  const others = existsSync(config.instanceDir) ? listInstances(config).filter((other) => other.name !== name) : []
  return others.flatMap((other) => {
    const isStandby =
      other.launch.kind === 'script' &&
      unlessUnreadable(() => readLuaSource(other.launch.path, 'script').includes('hot_standby'))
    const paths = isStandby ? other.configured : (unlessUnreadable(() => predictPaths(other)) ?? other.configured)
    return outermostFolders(paths).map((folder) => ({owner: other.name, folder}))
  })
}

/**
 * A script that names its folders names the same ones for whichever instance runs it. `scriptOf` is the instance that
 * the script was backed up from, if it comes with the backup.
 */
export function checkFoldersAreOwn(instance: Instance, paths: DataPaths, scriptOf: string | undefined): void {
  const {name, configured, launch} = instance
  const replaced = outermostFolders(paths)
  const named = replaced.filter((folder) => !outermostFolders(configured).some((own) => isInside(folder, own)))
  const inherited =
    scriptOf === undefined || scriptOf === name ? [] : named.map((folder) => ({owner: scriptOf, folder}))
  const taken = [...inherited, ...foldersOfOthers(instance)].find(({folder}) =>
    replaced.some((own) => isInside(folder, own)),
  )
  if (!taken) return
  throw new CtlError(
    `the script would put the data of ${name} in ${taken.folder}, which is the folder of ${taken.owner}`,
    [`write ${launch.path} with folders of its own, or with none, then run the command again`],
  )
}

/** A restore replaces whole folders, so they must hold nothing else that is in use. */
export function checkFoldersCanMove(instance: Instance, paths: DataPaths): void {
  const {config, launch, pidFile} = instance
  const others = [config.path, launch.path, paths.logFile, ...Object.values(config.dirs ?? {}), dirname(pidFile)].map(
    realPathOf,
  )
  for (const folder of outermostFolders(paths)) {
    const other = others.find((path) => isInside(path, folder))
    if (other === undefined) continue
    throw new CtlError(`the data folder ${folder} is not for data alone: ${other} is in it`, [
      `give ${instance.name} a folder of its own, or unpack the backup with tar and move its files by hand`,
    ])
  }
}
