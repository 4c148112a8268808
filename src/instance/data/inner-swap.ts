/**
 * A mount point cannot be renamed, so a restore moves the files inside it, which no system call does at once. While it
 * does, a journal named as the newest snapshot keeps any server from starting, and lets ctl finish the work.
 */
import {closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, realpathSync} from 'node:fs'
import {renameSync, rmSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import type {DataFolders, Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {attempting} from '../../errors/system-error.js'
import {publish, syncPath} from '../../system/durable-file.js'
import {tryLock} from '../../system/flock.js'
import {logFileName} from '../../xlog/file/log-file.js'

const JOURNAL = logFileName(Number.MAX_SAFE_INTEGER, 'snap')
const JOURNAL_LINE = /^(out|in) ([\w-]+)$/m
const NOT_DATA = /^(lost\+found$|before-restore-|\.restoring-)/

export const stagedIn = (folder: string, stamp: string) => join(folder, `.restoring-${stamp}`)
export const asideIn = (folder: string, stamp: string) => join(folder, `before-restore-${stamp}`)

export function distinctFolders({memtxDir, walDir, vinylDir}: DataFolders): string[] {
  return [...new Set([memtxDir, walDir, vinylDir].filter(existsSync).map((folder) => realpathSync(folder)))]
}

/** What a restore replaces in one of an instance's folders. */
export function dataIn(folder: string, paths: DataFolders, {pathsFile}: Instance): string[] {
  const others = distinctFolders(paths).map((other) => `${other}/`)
  const leadsToOther = (name: string) => others.some((other) => other.startsWith(`${join(folder, name)}/`))
  return readdirSync(folder).filter(
    (name) => !NOT_DATA.test(name) && !name.startsWith(JOURNAL) && name !== basename(pathsFile) && !leadsToOther(name),
  )
}

function writeJournal({memtxDir}: DataFolders, phase: 'out' | 'in', stamp: string): void {
  const path = join(memtxDir, JOURNAL)
  const note = 'RESTORING\nThis is no snapshot: a restore was interrupted. `ctl start` or `ctl restore` finishes it.'
  writeFileSync(`${path}.new`, `${note}\n\n${phase} ${stamp}\n`)
  publish(`${path}.new`, path)
}

function* move(names: string[], from: string, to: string): Generator<void> {
  for (const name of names) {
    renameSync(join(from, name), join(to, name))
    yield
  }
  for (const folder of [to, from]) syncPath(folder)
}

/** Does what the journal says is left. Each step is safe to repeat, and it yields after each. */
function* stepsLeft(instance: Instance, paths: DataFolders): Generator<void> {
  const journal = join(paths.memtxDir, JOURNAL)
  const [, phase, stamp] = JOURNAL_LINE.exec(readFileSync(journal, 'utf8')) ?? []
  if (stamp === undefined) return
  const folders = distinctFolders(paths)
  if (phase === 'out') {
    for (const folder of folders) {
      const names = dataIn(folder, paths, instance)
      if (names.length === 0) continue
      mkdirSync(asideIn(folder, stamp), {recursive: true})
      yield* move(names, folder, asideIn(folder, stamp))
    }
    writeJournal(paths, 'in', stamp)
    yield
  }
  for (const folder of folders.filter((one) => existsSync(stagedIn(one, stamp)))) {
    yield* move(readdirSync(stagedIn(folder, stamp)), stagedIn(folder, stamp), folder)
    rmSync(stagedIn(folder, stamp), {recursive: true})
    yield
  }
  rmSync(journal)
  syncPath(paths.memtxDir)
}

/** Puts what is staged in each folder in the place of its data. From the first step on, there is no way back. */
export function* innerSwapSteps(instance: Instance, paths: DataFolders, stamp: string): Generator<void> {
  for (const folder of distinctFolders(paths)) syncPath(folder)
  writeJournal(paths, 'out', stamp)
  yield
  yield* stepsLeft(instance, paths)
}

/** Finishes a restore that was interrupted, unless that is still at work. */
export function finishInnerSwap(instance: Instance, paths: DataFolders): void {
  if (!existsSync(join(paths.memtxDir, JOURNAL))) return
  const finish = () => {
    const lock = openSync(paths.walDir, 'r')
    try {
      if (tryLock(lock) && existsSync(join(paths.memtxDir, JOURNAL))) Array.from(stepsLeft(instance, paths))
    } finally {
      closeSync(lock)
    }
  }
  attempting(`finish the interrupted restore in ${paths.memtxDir}`, () => asUser(serviceUser(instance.config), finish))
}
