import {chmodSync, existsSync, mkdirSync, readdirSync, realpathSync, statSync} from 'node:fs'
import {basename, dirname, join, resolve} from 'node:path'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {publish} from '../system/durable-file.js'
import {scratchDir} from '../system/scratch-path.js'
import {logsAfter} from '../xlog/chain.js'
import type {Vclock} from '../xlog/vclock.js'
import {checkLogFile, type FileCheck} from './file-check.js'
import {checkFolder, ofKind} from './folder-check.js'
import {resolveInputs, type Input} from './inputs.js'
import {FolderSalvage, type SalvagedFile} from './salvage-folder.js'

export interface SalvageReport {
  out: string
  files: SalvagedFile[]
  /** The rows of logs that are in no file of the result. `to` is null where nothing tells how many there were. */
  lost: {replicaId: number; from: number; to: number | null}[]
  /** Whether the result holds all that the source should. */
  isComplete: boolean
  /** What a server needs to start on the result. */
  start: 'plain' | 'may-need-force-recovery' | 'needs-force-recovery' | 'no-snapshot' | 'schema-lost' | 'vinyl-lost'
}

/** Returns the real path, since the folder will be replaced by another. */
function checkOutDir(out: string): string {
  if (!existsSync(out)) return resolve(out)
  if (statSync(out).isDirectory() && readdirSync(out).length === 0) return realpathSync(out)
  throw new CtlError(`${out} already exists, and is not an empty folder`, ['give --out a new folder'])
}

function checkSources(input: Input): FileCheck[] {
  if (input.kind === 'stream') throw new UsageError('salvage reads its input twice', ['save the log to a file first'])
  const checks = input.files.map(checkLogFile)
  const unreadable = checks.find(({problems}) => problems.some(({kind}) => kind === 'unreadable'))
  if (unreadable) {
    throw new CtlError(`cannot salvage ${unreadable.file.path}: ${unreadable.problems.at(-1)!.message}`, [
      'make the file readable, or salvage a copy of the folder without it',
    ])
  }
  if (input.kind !== 'file') checkFolder(checks)
  return checks
}

/** Tarantool notices a missing file, by the header of the next one, and does not notice missing rows. */
function lacksFile(logs: readonly FileCheck[], snapshot: Vclock): boolean {
  return logs.some(({header, start, problems}, index) => {
    const previous = logs[index - 1]?.start
    if (!previous) return start !== undefined && !snapshot.covers(start)
    return header?.prevVclock ? !header.prevVclock.equals(previous) : problems.some(({offset}) => offset === undefined)
  })
}

function startOf(checks: readonly FileCheck[], files: readonly SalvagedFile[]): SalvageReport['start'] {
  const snapshot = ofKind(checks, 'snap').at(-1)
  if (!snapshot?.start) return snapshot ? 'plain' : 'no-snapshot'
  const lostTuples = files.find(({name}) => name === basename(snapshot.file.path))?.lostTuples ?? []
  if (lostTuples.some(({inSchema}) => inSchema)) return 'schema-lost'
  if (files.some(({name, source}) => name === null && /\.(vylog|run|index)(\.gz)?$/.test(source))) return 'vinyl-lost'
  const allLogs = ofKind(checks, 'xlog')
  const needed = logsAfter(
    allLogs.map(({file}) => file),
    snapshot.file.signature,
  )
  const logs = allLogs.filter(({file}) => needed.includes(file))
  if (lacksFile(logs, snapshot.start)) return 'needs-force-recovery'
  const missing = logs.flatMap(({problems}) => problems.flatMap((problem) => problem.missing ?? []))
  const hasGap = missing.some(({replicaId, to}) => to > snapshot.start!.get(replicaId))
  return hasGap || lostTuples.length > 0 ? 'may-need-force-recovery' : 'plain'
}

/** Everything after the last row kept, for each replica that has written. */
function openEnd(checks: readonly FileCheck[]): SalvageReport['lost'] {
  const last = checks.findLast(({end}) => end) ?? ofKind(checks, 'snap').at(-1)
  const entries = (last?.end ?? last?.start)?.entries() ?? []
  if (entries.length === 0) return [{replicaId: 1, from: 1, to: null}]
  return entries.map(([replicaId, lsn]) => ({replicaId, from: lsn + 1, to: null}))
}

function reportOf(salvage: FolderSalvage, out: string): SalvageReport {
  const {files} = salvage
  const {checks, recovery} = salvage.checkOutput()
  const gaps = checks.flatMap(({problems}) => problems.flatMap((problem) => problem.missing ?? []))
  const lost = [...gaps, ...(salvage.lostEnd ? openEnd(checks) : [])]
  const start = startOf(checks, files)
  // A snapshot that was left out is no loss as long as the rest reaches as far.
  const lostFile = files.some(({name, source}) => {
    const signature = Number(/(\d+)\.snap(\.gz)?$/.exec(source)?.[1])
    return name === null && !(signature <= (recovery?.vclock?.signature ?? -1))
  })
  const isComplete = lost.length === 0 && !lostFile && files.every(({lostTuples}) => lostTuples.length === 0)
  return {out, files, lost, isComplete, start}
}

/** Writes what is intact behind `path` to the folder `out`, which appears whole or not at all. */
export async function salvageLogs(path: string, out: string): Promise<SalvageReport> {
  const target = checkOutDir(out)
  const input = (await resolveInputs([path]))[0]!
  const sources = checkSources(input)
  mkdirSync(dirname(target), {recursive: true})
  const scratch = scratchDir(join(dirname(target), `.${basename(target)}.salvage-`))
  try {
    const salvage = new FolderSalvage(sources, scratch.path)
    salvage.run()
    // The copies are no more open to others than the folder that they came from.
    chmodSync(scratch.path, 0o700 | (statSync(input.kind === 'folder' ? path : dirname(path)).mode & 0o055))
    publish(scratch.path, target)
    return reportOf(salvage, out)
  } finally {
    scratch.remove()
  }
}
