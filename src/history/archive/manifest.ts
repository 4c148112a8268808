import {CtlError, ExitCode} from '../../errors/ctl-error.js'

export const FORMAT_VERSION = 1

export const MANIFEST_ENTRY = 'manifest.json'
export const SCRIPT_ENTRY = 'script.lua'
export const DATA_FOLDER = 'data'

const DATA_ENTRY = /^data\/(\d{20}\.(snap|xlog|vylog)|\d+\/\d+\/\d{20}\.(run|index))$/

/** Whether a backup may hold a file of this name. No such name leads out of the folder that it is unpacked in. */
export function isBackupEntry(path: string): boolean {
  return path === MANIFEST_ENTRY || path === SCRIPT_ENTRY || DATA_ENTRY.test(path)
}

export interface ManifestFile {
  path: string
  sizeBytes: number
  sha256: string
}

/** The contents of manifest.json, which docs/backups.md specifies. */
export interface Manifest {
  formatVersion: number
  instance: string
  instanceUuid: string
  /** RFC 3339. Every change that was committed before this moment is in the backup. */
  createdAt: string
  /** Where the backup's logs end. */
  vclock: Record<string, number>
  files: ManifestFile[]
}

export class DamagedBackupError extends CtlError {
  override name = 'DamagedBackupError'

  constructor(archive: string, reason: string) {
    super(
      `the backup ${archive} is damaged: ${reason}`,
      ['use another copy of it, or an earlier backup', 'unpack what is left with `tar xzf`, then run `ctl salvage`'],
      ExitCode.damagedLog,
    )
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function isManifestFile(file: unknown): file is ManifestFile {
  return (
    isRecord(file) &&
    typeof file.path === 'string' &&
    typeof file.sizeBytes === 'number' &&
    typeof file.sha256 === 'string'
  )
}

function isManifest(value: Record<string, unknown>): value is Record<string, unknown> & Manifest {
  const {formatVersion, instance, instanceUuid, createdAt, vclock, files} = value
  return (
    formatVersion === FORMAT_VERSION &&
    typeof instance === 'string' &&
    typeof instanceUuid === 'string' &&
    typeof createdAt === 'string' &&
    !Number.isNaN(Date.parse(createdAt)) &&
    isRecord(vclock) &&
    Object.values(vclock).every(Number.isSafeInteger) &&
    Array.isArray(files) &&
    files.every(isManifestFile)
  )
}

export function parseManifest(text: string, archive: string): Manifest {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch {
    throw new DamagedBackupError(archive, `${MANIFEST_ENTRY} is not valid JSON`)
  }
  if (isRecord(value) && typeof value.formatVersion === 'number' && value.formatVersion > FORMAT_VERSION) {
    throw new CtlError(
      `the backup ${archive} has format version ${value.formatVersion}, and this ctl reads up to ${FORMAT_VERSION}`,
      ['upgrade ctl'],
    )
  }
  if (!isRecord(value) || !isManifest(value)) throw new DamagedBackupError(archive, `${MANIFEST_ENTRY} is incomplete`)
  return value
}
