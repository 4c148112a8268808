import {randomBytes} from 'node:crypto'
import {
  chmodSync,
  closeSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs'
import {basename, dirname, join, relative} from 'node:path'
import type {DataFolders, Instance} from '../config/instance.js'
import {asUser, serviceUser, type Account} from '../config/service-user.js'
import {CtlError} from '../errors/ctl-error.js'
import {createDirectory, mayRootCreate} from '../instance/data/directories.js'
import {makeFolders, syncPath} from '../system/durable-file.js'
import {tryLock} from '../system/flock.js'
import {scratchPath, type ScratchPath} from '../system/scratch-path.js'
import {holdsData, isInside, outermostFolders} from './data-folders.js'
import {settleFolders, swapFolders, type FolderSwap} from './folder-swap.js'

export const restoreStamp = () => new Date().toISOString().replace(/[-:]|\.\d+/g, '')

/** Takes the lock that a server holds on its folder of xlogs, until the descriptor is closed. */
export function lockAgainstServers(walDir: string, owner: Account | undefined): number {
  const fd = asUser(owner, () => openSync(walDir, 'r'))
  if (tryLock(fd)) return fd
  closeSync(fd)
  throw new CtlError(`a server is running on ${walDir}`, ['stop it, then run the command again'])
}

/** New, empty folders beside an instance's data folders, which take their place all at once or not at all. */
export class StagedFolders {
  private readonly owner: Account | undefined
  /** Who renames: the owner, unless the folders stand where only root may write. */
  private renamer: Account | undefined
  private readonly swaps: FolderSwap[] = []
  private readonly scratch: ScratchPath[] = []
  private readonly locks: number[] = []

  constructor(
    private readonly instance: Instance,
    private readonly paths: DataFolders,
    private readonly occasion = 'restore',
  ) {
    this.owner = this.renamer = serviceUser(instance.config)
  }

  /** Returns the folders to fill. Until `close`, no server can start on the old ones or the new. */
  open(): DataFolders {
    const {owner, paths} = this
    const folders = [paths.memtxDir, paths.walDir, paths.vinylDir]
    for (const folder of folders) asUser(owner, () => makeFolders(folder))
    // The service user can point the paths anywhere, so root moves only a folder that is that user's own.
    const needsRoot = (folder: string) =>
      owner !== undefined && statSync(folder).uid === owner.uid && mayRootCreate(dirname(folder), owner)
    if (outermostFolders(paths).every(needsRoot)) this.renamer = undefined
    asUser(this.renamer, () =>
      settleFolders(folders.map((folder) => join(realpathSync(dirname(folder)), basename(folder)))),
    )
    this.lock(paths.walDir)

    const stamp = restoreStamp()
    for (const live of outermostFolders(paths)) this.stage(live, `${live}.before-${this.occasion}-${stamp}`)
    const staged = {
      memtxDir: this.mirror(paths.memtxDir),
      walDir: this.mirror(paths.walDir),
      vinylDir: this.mirror(paths.vinylDir),
    }
    this.lock(staged.walDir)
    this.keepPathsFile()
    return staged
  }

  /** Puts the new folders in place, and returns where the old data is now. */
  commit(): string[] {
    // A lone folder gives up its staged name first, but several are live under theirs for a moment.
    if (this.swaps.length > 1) for (const folder of this.scratch.splice(0)) folder.keep()
    asUser(this.renamer, () => swapFolders(this.swaps))
    const asides = this.swaps.map(({aside}) => aside)
    for (const aside of asides.filter((folder) => !holdsData(folder, this.instance))) this.remove(aside)
    return asides.filter((folder) => existsSync(folder))
  }

  close(): void {
    for (const fd of this.locks.splice(0)) closeSync(fd)
    for (const folder of this.scratch.splice(0)) {
      if (existsSync(folder.path)) this.remove(folder.path)
      folder.keep()
    }
  }

  private lock(walDir: string): void {
    this.locks.push(lockAgainstServers(walDir, this.owner))
  }

  private stage(live: string, wishedAside: string): void {
    const staged = `${live}.restoring-${randomBytes(4).toString('hex')}`
    let aside = wishedAside
    for (let count = 2; existsSync(aside); count++) aside = `${wishedAside}-${count}`
    this.scratch.push(scratchPath(staged))
    if (this.renamer) asUser(this.renamer, () => mkdirSync(staged))
    else createDirectory(staged, this.owner)
    asUser(this.owner, () => chmodSync(staged, statSync(live).mode))
    this.swaps.push({live, staged, aside})
  }

  /** The staged counterpart of a folder, which is created if it is inside another. */
  private mirror(folder: string): string {
    const real = realpathSync(folder)
    const {live, staged} = this.swaps.find((swap) => isInside(real, swap.live))!
    const mirrored = join(staged, relative(live, real))
    asUser(this.owner, () => makeFolders(mirrored))
    return mirrored
  }

  /** The record of the paths that the script chose describes the instance, not its data. */
  private keepPathsFile(): void {
    const {pathsFile} = this.instance
    if (!existsSync(pathsFile) || !this.swaps.some(({live}) => isInside(realpathSync(dirname(pathsFile)), live))) return
    const copy = join(this.mirror(dirname(pathsFile)), basename(pathsFile))
    asUser(this.owner, () => {
      cpSync(pathsFile, copy, {preserveTimestamps: true})
      for (const path of [copy, dirname(copy)]) syncPath(path)
    })
  }

  private remove(folder: string): void {
    asUser(this.owner, () => readdirSync(folder).forEach((name) => rmSync(join(folder, name), {recursive: true})))
    asUser(this.renamer, () => rmdirSync(folder))
  }
}
