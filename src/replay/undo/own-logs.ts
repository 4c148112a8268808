import {existsSync, statSync} from 'node:fs'
import type {Target} from '../../console/target.js'
import {CtlError} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {instanceOf} from '../../history/names-and-headers.js'
import {ignoreProblem} from '../../history/problem.js'
import {filesIn, type Source} from '../../history/source.js'
import {openInstanceSource} from '../../instance/data/instance-source.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {compareLogFiles, isSnapshot, isXlog, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import type {LsnRange} from '../../xlog/vclock.js'
import {pack} from './ledger.js'
import type {ServerFacts, Write, WriteOutcome} from './server.js'

/** A server's own snapshot is dated by its file, which a copy is not. */
function withDate(file: LogFile): LogFile {
  const stats = isSnapshot(file) ? statSync(file.path, {throwIfNoEntry: false}) : undefined
  return stats ? {...file, writtenBy: stats.mtimeMs / 1000} : file
}

/** The target's own files as they are now, if they can be read from here. */
export async function openOwnFiles(target: Target, {folders, uuid}: ServerFacts): Promise<Source | undefined> {
  if (target.kind === 'instance') return openInstanceSource(target.instance)
  const found = [...new Set(folders)]
    .filter(existsSync)
    .flatMap((folder) => unlessUnreadable(() => filesIn(folder)) ?? [])
  const files = found.sort(compareLogFiles).map(withDate)
  return instanceOf(files) === uuid ? {kind: 'folder', path: folders[1]!, files} : undefined
}

/** The rows of one replica from an LSN on, as far as the files have them. */
export function* rowsFrom(files: readonly LogFile[], replicaId: number, lsn: number): Generator<Row> {
  const xlogs = files.filter(isXlog)
  const first = xlogs.findLastIndex((xlog) => (tryFileHeader(xlog)?.vclock.get(replicaId) ?? Infinity) < lsn)
  for (const xlog of first < 0 ? [] : xlogs.slice(first)) {
    const scan = new FileScan(xlog, ignoreProblem)
    try {
      for (let row = scan.next(); row; row = scan.next()) if (row.replicaId === replicaId && row.lsn >= lsn) yield row
    } finally {
      scan.close()
    }
  }
}

export type Commit = NonNullable<WriteOutcome['commit']> & {isLocal: boolean}

/** A range that holds a commit's rows, and perhaps those of other writers. */
function bracket({before, after, isLocal}: Commit, ownId: number): LsnRange {
  // Old servers count the rows of local spaces with the others.
  const replicaId = isLocal && after.get(0) > before.get(0) ? 0 : ownId
  return {replicaId, from: before.get(replicaId) + 1, to: after.get(replicaId)}
}

const isRowOf = ({spaceId, key, wanted}: Write, row: Row) =>
  row.spaceId === spaceId &&
  (wanted
    ? row.type === RowType.replace && pack(row.tuple) === wanted
    : row.type === RowType.delete && pack(row.key) === key)

/** Narrows the brackets of commits to their own rows, in one pass. Returns how many it could not. */
function narrow(vague: [Commit, LsnRange][], files: readonly LogFile[]): number {
  const [[, {replicaId, from}]] = vague as [[Commit, LsnRange]]
  const left = new Set(vague)
  const starts = new Map<Commit, number[]>(vague.map(([commit]) => [commit, []]))
  for (const row of rowsFrom(files, replicaId, from)) {
    for (const pair of left) {
      const [commit, range] = pair
      if (row.lsn < range.from) break
      if (row.lsn > range.to) continue
      if (isRowOf(commit.first, row)) starts.get(commit)!.push(row.lsn)
      const start = isRowOf(commit.last, row) && starts.get(commit)!.findLast((lsn) => lsn <= row.lsn - commit.rows + 1)
      if (!start) continue
      Object.assign(range, {from: start, to: row.lsn})
      left.delete(pair)
    }
    if (left.size === 0) break
  }
  return left.size
}

/** The LSNs of the commits' rows. A server tells only where it stood before and after, so its logs say the rest. */
export async function locateCommits(commits: readonly Commit[], target: Target, facts: ServerFacts) {
  const pairs = commits.map((commit): [Commit, LsnRange] => [commit, bracket(commit, facts.replicaId)])
  const vague = pairs.filter(([{rows}, {from, to}]) => to - from + 1 !== rows)
  const own =
    vague.length === 0
      ? undefined
      : await openOwnFiles(target, facts).catch((error: unknown) => {
          if (!(error instanceof CtlError)) throw error
        })
  let unsure = 0
  for (const replicaId of new Set(vague.map(([, range]) => range.replicaId))) {
    unsure += narrow(
      vague.filter(([, range]) => range.replicaId === replicaId),
      own?.files ?? [],
    )
  }
  const ranges: LsnRange[] = []
  for (const [, range] of pairs) {
    const previous = ranges.findLast(({replicaId}) => replicaId === range.replicaId)
    if (previous?.to === range.from - 1) previous.to = range.to
    else ranges.push(range)
  }
  return {ranges, isExact: unsure === 0}
}
