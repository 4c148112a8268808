/** Tarantool stamps every snapshot with the time of its process's first, so the stamp may be long before its rows. */
import {statSync} from 'node:fs'
import {unlessUnreadable} from '../../xlog/errors.js'
import {ENGINE_SIGNATURE} from '../../xlog/file/header.js'
import {firstRowTime, isXlog, readFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {FileScan} from '../file-scan.js'
import {toMicroseconds} from '../filter/row-filter.js'
import {ignoreProblem} from '../problem.js'
import {formatTime} from './describe.js'

/** When the first row after a snapshot was written; Infinity if there is none. */
function nextRowTime(snapshot: LogFile, files: readonly LogFile[]): number {
  const after = files.find((file) => isXlog(file) && file.signature >= snapshot.signature)
  return (after && unlessUnreadable(() => firstRowTime(after))) || Infinity
}

/** When the last row before a snapshot was written; undefined if the xlogs do not have it. */
function lastRowTime(snapshot: LogFile, files: readonly LogFile[]): number | undefined {
  const before = files.findLast((file) => isXlog(file) && file.signature < snapshot.signature)
  if (!before) return undefined
  const scan = new FileScan(before, ignoreProblem)
  let left = snapshot.signature - before.signature
  while (left > 0 && scan.next()) left--
  scan.close()
  // Rows that end short of the snapshot tell only that it is later.
  return left === 0 ? scan.lastTime : Math.max(scan.lastTime, snapshot.writtenBy ?? 0)
}

/** Whether the bundled engine or a copy by replication wrote it, which names no server. */
function hasOwnStamp(snapshot: LogFile): boolean {
  const {format, version} = readFileHeader(snapshot)
  return version === ENGINE_SIGNATURE || (version === undefined && format === '0.13')
}

/** A moment that no row of a snapshot is later than; Infinity if nothing tells. */
export function latestRowTime(snapshot: LogFile): number {
  if (hasOwnStamp(snapshot)) return firstRowTime(snapshot) || Infinity
  // Archives keep whole seconds of a file's date.
  const fileTime = () => Math.floor((statSync(snapshot.path, {throwIfNoEntry: false})?.mtimeMs ?? Infinity) / 1000) + 1
  return snapshot.writtenBy ?? snapshot.backedUpAt ?? fileTime()
}

/** The earliest moment that a snapshot can stand for, by what `files` (oldest first) show; 0 if it has no stamp. */
export function snapshotTime(snapshot: LogFile, files: readonly LogFile[]): number {
  const stamp = firstRowTime(snapshot)
  if (stamp === 0 || snapshot.signature === 0) return stamp
  return Math.max(
    stamp,
    Math.min(lastRowTime(snapshot, files) ?? snapshot.writtenBy ?? 0, nextRowTime(snapshot, files)),
  )
}

/** Whether all that a snapshot holds was written by a moment, in microseconds. It reads an xlog only if it must. */
export function snapshotIsBy(snapshot: LogFile, files: readonly LogFile[], micros: number): boolean {
  const isBy = (seconds: number) => seconds !== 0 && toMicroseconds(seconds) <= micros
  return isBy(firstRowTime(snapshot)) && (isBy(nextRowTime(snapshot, files)) || isBy(snapshotTime(snapshot, files)))
}

/** A warning if nothing but its stamp says that a snapshot is no later than a moment. */
export function doubtOfStamp(snapshot: LogFile, files: readonly LogFile[], seconds: number): string | undefined {
  if (snapshot.signature === 0 || hasOwnStamp(snapshot)) return undefined
  if (Math.min(nextRowTime(snapshot, files), snapshot.writtenBy ?? snapshot.backedUpAt ?? Infinity) <= seconds) {
    return undefined
  }
  if (lastRowTime(snapshot, files) !== undefined) return undefined
  return `${snapshot.path} may hold rows from after ${formatTime(seconds)}, as Tarantool dates every snapshot by the first of its process; to be sure, start from an older one`
}
