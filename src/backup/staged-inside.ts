import {closeSync, existsSync, mkdirSync, readdirSync, realpathSync, rmSync} from 'node:fs'
import {basename, join} from 'node:path'
import type {DataFolders, Instance} from '../config/instance.js'
import {asUser, serviceUser, type Account} from '../config/service-user.js'
import {asideIn, distinctFolders, finishInnerSwap, innerSwapSteps, stagedIn} from '../instance/data/inner-swap.js'
import {makeFolders} from '../system/durable-file.js'
import {hasMountPoint} from './data-folders.js'
import {lockAgainstServers, restoreStamp, StagedFolders} from './staged-folders.js'

/** As `StagedFolders`, for data folders that cannot be moved: the new files are staged inside them. */
class StagedInside {
  private readonly owner: Account | undefined
  private stamp = restoreStamp()
  private lock: number | undefined
  private staged: string[] = []

  constructor(
    private readonly instance: Instance,
    private readonly paths: DataFolders,
  ) {
    this.owner = serviceUser(instance.config)
  }

  open(): DataFolders {
    const {memtxDir, walDir, vinylDir} = this.paths
    for (const folder of [memtxDir, walDir, vinylDir]) asUser(this.owner, () => makeFolders(folder))
    finishInnerSwap(this.instance, this.paths)
    this.lock = lockAgainstServers(walDir, this.owner)
    const folders = distinctFolders(this.paths)
    for (let count = 2; folders.some((folder) => existsSync(asideIn(folder, this.stamp))); count++) {
      this.stamp = `${restoreStamp()}-${count}`
    }
    asUser(this.owner, () => {
      for (const folder of folders) {
        // They are what a killed restore left before it had changed anything.
        const stale = readdirSync(folder).filter((name) => name.startsWith(basename(stagedIn(folder, ''))))
        for (const name of stale) rmSync(join(folder, name), {recursive: true})
        mkdirSync(stagedIn(folder, this.stamp))
        this.staged.push(stagedIn(folder, this.stamp))
      }
    })
    const inside = (folder: string) => stagedIn(realpathSync(folder), this.stamp)
    return {memtxDir: inside(memtxDir), walDir: inside(walDir), vinylDir: inside(vinylDir)}
  }

  commit(): string[] {
    this.staged = []
    asUser(this.owner, () => Array.from(innerSwapSteps(this.instance, this.paths, this.stamp)))
    return distinctFolders(this.paths)
      .map((folder) => asideIn(folder, this.stamp))
      .filter(existsSync)
  }

  close(): void {
    for (const folder of this.staged) asUser(this.owner, () => rmSync(folder, {recursive: true, force: true}))
    if (this.lock !== undefined) closeSync(this.lock)
  }
}

/** The way to replace the data of these folders. */
export function stageFolders(...args: ConstructorParameters<typeof StagedFolders>): StagedFolders | StagedInside {
  const [instance, paths] = args
  return hasMountPoint(paths) ? new StagedInside(instance, paths) : new StagedFolders(...args)
}
