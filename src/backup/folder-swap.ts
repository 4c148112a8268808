import {chmodSync, lstatSync, mkdirSync, readlinkSync, realpathSync, renameSync, rmSync} from 'node:fs'
import {symlinkSync, unlinkSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {syncPath} from '../system/durable-file.js'
import {exchangePaths} from '../system/exchange-paths.js'

const SWITCH_SUFFIX = '.restore-switch'

/** Three real paths in one directory, all starting with the first: `staged` is to become `live`, and `live` is to become `aside`. */
export interface FolderSwap {
  live: string
  staged: string
  aside: string
}

/** Yields after each change on disk. Wherever it stops, all the `live` paths lead to old data, or all to new. */
type Steps = Generator<void>

function* swapOne({live, staged, aside}: FolderSwap): Steps {
  renameSync(staged, aside)
  yield
  try {
    exchangePaths(aside, live)
  } catch (error) {
    renameSync(aside, staged)
    throw error
  }
  yield
  syncPath(dirname(live))
}

/** The switch that `live` leads through, if a swap of several folders is under way. */
function switchBehind(live: string): string | undefined {
  if (!lstatSync(live, {throwIfNoEntry: false})?.isSymbolicLink()) return undefined
  const switchDir = dirname(dirname(readlinkSync(live)))
  return switchDir.endsWith(SWITCH_SUFFIX) ? switchDir : undefined
}

/** Replaces each link by the folder that it leads to. */
function* dropLinks(lives: string[]): Steps {
  for (const live of new Set(lives.filter(switchBehind))) {
    const folder = realpathSync(live)
    // The folders of a swap stand side by side. A link that leads elsewhere is not ours.
    if (!folder.startsWith(`${live}.`)) continue
    exchangePaths(folder, live)
    yield
    unlinkSync(folder)
    syncPath(dirname(live))
  }
  for (const live of lives) rmSync(`${live}${SWITCH_SUFFIX}`, {recursive: true, force: true})
}

function buildSwitch(switchDir: string, swaps: FolderSwap[]): void {
  for (const side of ['', 'aside', 'staged'] as const) {
    mkdirSync(join(switchDir, side))
    // The server may start while its folders are links.
    chmodSync(join(switchDir, side), 0o755)
    if (side === '') continue
    swaps.forEach((swap, at) => symlinkSync(swap[side], join(switchDir, side, String(at))))
    syncPath(join(switchDir, side))
  }
  symlinkSync('aside', join(switchDir, 'current'))
  symlinkSync('staged', join(switchDir, 'next'))
  syncPath(switchDir)
  syncPath(dirname(switchDir))
}

/**
 * No system call renames several folders at once. So each first becomes a link to its old data by way of one shared
 * link, the switch; a single rename turns the switch to the new data; then the links give way to the folders.
 */
function* swapSeveral(swaps: FolderSwap[]): Steps {
  const switchDir = `${swaps[0]!.live}${SWITCH_SUFFIX}`
  buildSwitch(switchDir, swaps)
  for (const [at, {live, aside}] of swaps.entries()) {
    symlinkSync(join(switchDir, 'current', String(at)), aside)
    yield
    try {
      exchangePaths(aside, live)
    } catch (error) {
      unlinkSync(aside)
      throw error
    }
    syncPath(dirname(live))
    yield
  }
  renameSync(join(switchDir, 'next'), join(switchDir, 'current'))
  syncPath(switchDir)
  yield
  yield* dropLinks(swaps.map((swap) => swap.live))
}

export function swapSteps(swaps: FolderSwap[]): Steps {
  return swaps.length === 1 ? swapOne(swaps[0]!) : swapSeveral(swaps)
}

/** Turns the links that an interrupted swap left back into folders, without changing the data that they lead to. */
export function settleFolders(lives: string[]): void {
  Array.from(dropLinks(lives))
}

/** Puts every staged folder in place, or none. It is durable on return. */
export function swapFolders(swaps: FolderSwap[]): void {
  try {
    Array.from(swapSteps(swaps))
  } finally {
    settleFolders(swaps.map((swap) => swap.live))
  }
}
