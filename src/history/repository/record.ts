/** The records of a repository, which docs/repositories.md specifies. */
import {createHash} from 'node:crypto'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {MAX_REPLICA_ID, Vclock} from '../../xlog/vclock.js'
import {isBackupEntry, isManifestFile, isRecord, type ManifestFile} from '../archive/manifest.js'

export const RECORD_NAME = /^(\d{9})-([\da-f]{16})\.json$/
const OBJECT_NAME = /^[\da-f]{16}\.[a-z]+$/

/** A place in a history. */
export interface Place {
  vclock: Record<string, number>
  /** When its row or its snapshot was written, in Unix seconds; 0 if that is not known. */
  time: number
}

export interface StoredFile extends ManifestFile {
  /** Its name in the chain's folder. */
  object: string
  /** Where an xlog ends. */
  end?: Place
  /** Whether an xlog has rows that confirm or roll back earlier ones. */
  hasVerdicts?: boolean
}

/** What one step added to a chain, and where that leaves the chain. */
export interface ChainRecord {
  /** The name of the record before it; null in the first. */
  previous: string | null
  /** RFC 3339. Every change that was committed before this moment is in the chain. */
  createdAt: string
  instanceUuid: string
  /** `follows` names the chain whose xlogs are known to lead to this snapshot. */
  base: Place & {follows: string | null}
  /** The SHA-256 of the last row, by which to know its lineage again; null if the chain has only its snapshot. */
  end: Place & {rowSha256: string | null}
  totals: {backups: number; objects: number; sizeBytes: number}
  files: StoredFile[]
}

export class DamagedRepositoryError extends CtlError {
  override name = 'DamagedRepositoryError'

  constructor(path: string, reason: string) {
    super(
      `the repository is damaged: ${path} ${reason}`,
      [
        'choose an earlier point; `ctl verify REPO` shows what is sound',
        'store all anew: ctl backup NAME --repo REPO --full',
      ],
      ExitCode.damagedLog,
    )
  }
}

export const sha256Of = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex')
export const vclockAt = ({vclock}: Place) => new Vclock(Object.entries(vclock).map(([id, lsn]) => [Number(id), lsn]))
export const numberOf = (recordName: string) => Number(RECORD_NAME.exec(recordName)![1])

export const nameStartOf = (number: number) => `${String(number).padStart(9, '0')}-`

/** The name holds the record's number in its chain, and its checksum. */
export function encodeRecord(record: ChainRecord): {name: string; bytes: Buffer} {
  const bytes = Buffer.from(`${JSON.stringify(record)}\n`)
  const number = record.previous === null ? 0 : numberOf(record.previous) + 1
  return {name: `${nameStartOf(number)}${sha256Of(bytes).slice(0, 16)}.json`, bytes}
}

function isPlace(value: unknown): value is Place {
  if (!isRecord(value) || !isRecord(value.vclock) || typeof value.time !== 'number') return false
  const components = Object.entries(value.vclock)
  return components.every(([id, lsn]) => /^\d+$/.test(id) && Number(id) <= MAX_REPLICA_ID && Number.isSafeInteger(lsn))
}

function isStoredFile(file: unknown): boolean {
  if (!isManifestFile(file) || !isBackupEntry(file.path)) return false
  const {object, end} = file as Partial<StoredFile>
  return OBJECT_NAME.test(String(object)) && (file.path.endsWith('.xlog') ? isPlace(end) : end === undefined)
}

function isChainRecord(value: unknown, number: number): value is ChainRecord {
  if (!isRecord(value)) return false
  const {previous, createdAt, instanceUuid, base, end, totals, files} = value
  return (
    (number === 0 ? previous === null : Number(RECORD_NAME.exec(String(previous))?.[1]) === number - 1) &&
    !Number.isNaN(Date.parse(String(createdAt))) &&
    typeof instanceUuid === 'string' &&
    isPlace(base) &&
    isPlace(end) &&
    isRecord(totals) &&
    [totals.backups, totals.objects, totals.sizeBytes].every(Number.isSafeInteger) &&
    Array.isArray(files) &&
    files.every(isStoredFile)
  )
}

export function decodeRecord(bytes: Buffer, name: string, path: string): ChainRecord {
  if (!sha256Of(bytes).startsWith(RECORD_NAME.exec(name)![2]!)) {
    throw new DamagedRepositoryError(path, 'has the wrong checksum')
  }
  try {
    const value: unknown = JSON.parse(bytes.toString())
    if (isChainRecord(value, numberOf(name))) return value
  } catch {
    // It is refused below.
  }
  throw new DamagedRepositoryError(path, 'is not a valid record')
}
