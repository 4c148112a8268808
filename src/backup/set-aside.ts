import type {Instance} from '../config/instance.js'
import {CtlError} from '../errors/ctl-error.js'
import {predictPaths} from '../instance/data/actual-paths.js'
import {prepareDirectories} from '../instance/data/directories.js'
import {claimPidFile, releasePidFile} from '../instance/process/pid-file.js'
import {checkFoldersAreOwn, checkFoldersCanMove} from './data-folders.js'
import {stageFolders} from './staged-inside.js'

/** Checks that an instance's data can move, and gives the function that leaves it empty folders and names the old. */
export function prepareSetAside(instance: Instance): () => Promise<string[]> {
  const paths = predictPaths(instance)
  checkFoldersAreOwn(instance, paths, undefined)
  checkFoldersCanMove(instance, paths)
  return async () => {
    prepareDirectories(instance)
    const claim = await claimPidFile(instance)
    if (claim === undefined) throw new CtlError(`${instance.name} is running again`, ['stop whatever restarts it'])
    const folders = stageFolders(instance, paths, 'rejoin')
    try {
      folders.open()
      return folders.commit()
    } finally {
      folders.close()
      releasePidFile(instance, claim)
    }
  }
}
