import {basename} from 'node:path'
import {logsAfter} from '../xlog/chain.js'
import {describeRanges, type Vclock} from '../xlog/vclock.js'
import {isSound, type FileCheck, type Problem} from './file-check.js'

/** What a server would find on starting from a folder. */
export interface Recovery {
  recoverable: boolean
  /** The newest snapshot that is sound. */
  snapshot: string | null
  /** How far recovery gets from it. */
  vclock: Vclock | null
  message: string
}

export const ofKind = (checks: readonly FileCheck[], extension: string) =>
  checks.filter(({file}) => file.extension === extension)
const nameOf = (check: FileCheck) => basename(check.file.path.replace(/^.*:/, ''))

/** The instance that a folder belongs to: that of its newest snapshot, or else of its newest log. */
export function instanceOf(checks: readonly FileCheck[]): string | undefined {
  const candidates = [...ofKind(checks, 'xlog'), ...ofKind(checks, 'snap')]
  return candidates.findLast(({header}) => header?.instanceUuid)?.header?.instanceUuid
}

function checkIdentity({file, header, problems}: FileCheck, instanceUuid: string | undefined): void {
  if (!header || header.kind === 'RUN' || header.kind === 'INDEX') return
  if (header.instanceUuid && header.instanceUuid !== instanceUuid) {
    const message = `it is from instance ${header.instanceUuid}, and the folder from ${instanceUuid ?? 'another'}`
    problems.push({kind: 'mixed-instances', message})
  }
  if (header.isExcerpt) problems.push({kind: 'gap', offset: 0, message: 'it is an excerpt, with chosen rows only'})
  if (header.kind.toLowerCase() !== file.extension) {
    problems.push({kind: 'misnamed', message: `it is named .${file.extension}, but its header says ${header.kind}`})
  } else if (header.format !== '0.11' && !Number.isNaN(file.signature) && header.vclock.signature !== file.signature) {
    const message = `its name should be ${header.vclock.signature}, the sum of its vclock, or a server refuses it`
    problems.push({kind: 'misnamed', message})
  }
}

export const isForeign = (check: FileCheck) => check.problems.some(({kind}) => kind === 'mixed-instances')

function gapBefore(log: FileCheck, position: Vclock): Problem | undefined {
  const missing = log.start ? position.rangesUpTo(log.start) : []
  if (missing.length === 0) return undefined
  return {kind: 'gap', missing, message: `rows are missing before it: ${describeRanges(missing)}`}
}

function checkSequence(logs: readonly FileCheck[]): void {
  logs.forEach((log, index) => {
    const previous = logs[index - 1]
    const gap = previous?.end && gapBefore(log, previous.end)
    if (gap) log.problems.unshift(gap)
  })
}

function describeRecovery(snapshots: readonly FileCheck[], logs: readonly FileCheck[], obstacle?: FileCheck): Recovery {
  const base = snapshots.findLast(isSound)
  if (!base) {
    const message =
      snapshots.length > 0
        ? 'no snapshot is sound'
        : 'there is no snapshot; if those are kept elsewhere, name that folder too'
    return {recoverable: false, snapshot: null, vclock: null, message}
  }
  const vclock = base.start?.clone() ?? null
  const result = (recoverable: boolean, message: string) => ({recoverable, snapshot: base.file.path, vclock, message})
  const needed = logsAfter(
    logs.map(({file}) => file),
    base.file.signature,
  )
  for (const log of logs.filter(({file}) => needed.includes(file))) {
    const gap = vclock && gapBefore(log, vclock)
    if (gap) {
      if (!log.problems.some(({kind, offset}) => kind === 'gap' && offset === undefined)) log.problems.unshift(gap)
      return result(false, `from ${nameOf(base)}, ${describeRanges(gap.missing ?? [])} cannot be reached`)
    }
    // A gap before the log may be one that the snapshot bridges.
    if (log.problems.some(({kind, offset}) => kind !== 'torn-tail' && (kind !== 'gap' || offset !== undefined))) {
      return result(false, `recovery from ${nameOf(base)} stops at ${nameOf(log)}`)
    }
    if (log.end) vclock?.merge(log.end)
  }
  const reach = `${nameOf(base)} and the logs after it reach ${vclock?.toString() ?? 'their end'}`
  const newest = snapshots.at(-1)!
  if (newest !== base) return result(false, `a server would start from ${nameOf(newest)}; without that file, ${reach}`)
  return obstacle
    ? result(false, `a server would refuse ${nameOf(obstacle)}; without that file, ${reach}`)
    : result(true, reach)
}

/**
 * Checks the files of one instance against each other, adding to their problems, and says whether a server can
 * recover from them. Undefined for a folder with neither snapshots nor logs.
 */
export function checkFolder(checks: readonly FileCheck[]): Recovery | undefined {
  const instanceUuid = instanceOf(checks)
  for (const check of checks) checkIdentity(check, instanceUuid)
  const snapshots = ofKind(checks, 'snap')
  const logs = ofKind(checks, 'xlog').filter((log) => !isForeign(log))
  if (snapshots.length + logs.length === 0) return undefined
  checkSequence(logs)
  // A server reads the header of every snapshot and log, and all of vinyl's files that are in use.
  const obstacle = checks.find(
    (check) =>
      !isSound(check) &&
      (!check.header ||
        (check.header.kind !== 'XLOG' && check.header.kind !== 'SNAP') ||
        check.problems.some(({kind}) => kind === 'mixed-instances' || kind === 'misnamed')),
  )
  return describeRecovery(snapshots, logs, obstacle)
}
