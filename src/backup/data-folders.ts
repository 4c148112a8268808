import {existsSync, readdirSync, realpathSync, statSync} from 'node:fs'
import {basename, dirname} from 'node:path'
import type {DataPaths, Instance} from '../config/instance.js'
import {CtlError} from '../errors/ctl-error.js'

export type DataFolders = Omit<DataPaths, 'logFile'>

export const isInside = (path: string, folder: string) => path === folder || path.startsWith(`${folder}/`)
const realPathOf = (path: string) => (existsSync(path) ? realpathSync(path) : path)

/** The instance's data folders, less those that are inside another. */
export function outermostFolders({memtxDir, walDir, vinylDir}: DataFolders): string[] {
  const all = [...new Set([memtxDir, walDir, vinylDir].map(realPathOf))]
  return all.filter((folder) => !all.some((other) => other !== folder && isInside(folder, other)))
}

export function holdsData(folder: string, {pathsFile}: Instance): boolean {
  return existsSync(folder) && readdirSync(folder).some((name) => name !== basename(pathsFile))
}

/** A restore replaces whole folders, so they must be movable, and hold nothing else that is in use. */
export function checkFoldersCanMove(instance: Instance, paths: DataPaths): void {
  const {config, script} = instance
  const others = [config.path, script, paths.logFile, ...Object.values(config.dirs)].map(realPathOf)
  for (const folder of outermostFolders(paths)) {
    if (existsSync(folder) && statSync(folder).dev !== statSync(dirname(folder)).dev) {
      throw new CtlError(`the data folder ${folder} is a mount point, which cannot be moved aside`, [
        'mount the folder above it instead, or unpack the backup with tar and move its files by hand',
      ])
    }
    const other = others.find((path) => isInside(path, folder))
    if (other === undefined) continue
    throw new CtlError(`the data folder ${folder} is not for data alone: ${other} is in it`, [
      `give ${instance.name} a folder of its own, or unpack the backup with tar and move its files by hand`,
    ])
  }
}
