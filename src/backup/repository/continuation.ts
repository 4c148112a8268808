import {xlogsPast} from '../../history/plan.js'
import {isDamage} from '../../history/problem.js'
import {vclockAt, type ChainRecord} from '../../history/repository/record.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {
  firstRowTime,
  isSnapshot,
  isXlog,
  readFileHeader,
  tryFileHeader,
  type LogFile,
} from '../../xlog/file/log-file.js'
import type {Position} from '../live-files.js'
import {fromBookmark, PieceReader, rowSha256, type Bookmark} from './pieces.js'

/**
 * A reader of the rows after the end of a chain. Otherwise `forked`: the instance has other rows, or fewer, as after a
 * restore; or `unknown`: its files no longer show.
 */
export type Continuation = PieceReader | 'forked' | 'unknown'

interface ChainEnd {
  tip: ChainRecord
  bookmark?: Bookmark | undefined
}

function afterLastRow(xlogs: LogFile[], {end}: ChainRecord, bookmark?: Bookmark): Continuation {
  let reader
  try {
    reader = new PieceReader({start: readFileHeader(xlogs[0]!).vclock, xlogs}, bookmark)
    const row = reader.skipTo(vclockAt(end))
    if (row && rowSha256(row) === end.rowSha256) return reader
    reader.close()
    return row || reader.vclock.signature >= vclockAt(end).signature ? 'forked' : 'unknown'
  } catch (error) {
    reader?.close()
    if (isDamage(error)) return 'unknown'
    throw error
  }
}

/** Where a snapshot stands at the chain's end, the last row need not be seen if nothing can have been restored since. */
function startsAtSnapshot(files: LogFile[], {end, createdAt}: ChainRecord, position: Position | undefined): boolean {
  const snapshot = files.find((file) => isSnapshot(file) && tryFileHeader(file)?.vclock.equals(vclockAt(end)))
  if (!snapshot) return false
  if (position && position.runsSinceMs < Date.parse(createdAt)) return true
  return end.rowSha256 === null && unlessUnreadable(() => firstRowTime(snapshot)) === end.time
}

function findLastRow(files: LogFile[], {tip, bookmark}: ChainEnd): Continuation {
  const end = vclockAt(tip.end)
  if (tip.end.rowSha256 === null) return 'unknown'
  const all = files.filter(isXlog)
  const at = all.findLastIndex(({signature}) => signature < end.signature)
  const [first, later] = [all[at], all.slice(at + 1)]
  if (!first) return 'unknown'
  // A bookmark only saves time: whatever fails with it is tried without.
  const resumed =
    first.path === bookmark?.path && afterLastRow([fromBookmark(first, bookmark), ...later], tip, bookmark)
  return resumed instanceof PieceReader ? resumed : afterLastRow([first, ...later], tip)
}

/** Looks in an instance's files for the very row, or snapshot, at which a chain ends. */
export function findContinuation(files: LogFile[], chain: ChainEnd, position?: Position): Continuation {
  const found = findLastRow(files, chain)
  if (found !== 'unknown') return found
  const start = vclockAt(chain.tip.end)
  if (startsAtSnapshot(files, chain.tip, position)) return new PieceReader({start, xlogs: xlogsPast(files, start)})
  // A new base from before the chain's end would hold the same LSNs again, and nothing shows that they are the same rows.
  const snapshot = files.findLast(isSnapshot)
  return snapshot && tryFileHeader(snapshot)?.vclock.covers(start) ? 'unknown' : 'forked'
}
