import {existsSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {isValidName} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {DamagedBackupError, FORMAT_VERSION, type Manifest} from '../../history/archive/manifest.js'
import {listOf, propertyOf} from '../../history/schema/plain-value.js'

export const CONTENTS_FILE = 'application.json'
export const CONFIG_FILE = 'config.yaml'

export type ArchiveRecord = Pick<Manifest, 'instance' | 'instanceUuid' | 'createdAt' | 'vclock'> & {file: string}

/** The contents of application.json, which docs/sharding.md specifies. */
export interface Contents {
  formatVersion: number
  archives: ArchiveRecord[]
  /** With vshard: how many buckets there are, and how many of them each shard's archive owns. */
  buckets?: {bucketCount: number; shards: Record<string, number>}
}

/** An instance's name without that of its application, so that a backup fits a copy of the application too. */
export function ownName(name: string): string {
  return name.slice(name.indexOf(':') + 1)
}

export function isApplicationBackup(path: string): boolean {
  return existsSync(join(path, CONTENTS_FILE))
}

function isArchiveRecord(record: unknown): boolean {
  const texts = ['file', 'instance', 'instanceUuid', 'createdAt'].map((key) => propertyOf(record, key))
  return texts.every((text) => typeof text === 'string') && isValidName(texts[0]!)
}

export function readContents(folder: string): Contents {
  const text = readFileSync(join(folder, CONTENTS_FILE), 'utf8')
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch {
    throw new DamagedBackupError(folder, `${CONTENTS_FILE} is not valid JSON`)
  }
  const [version, archives] = [propertyOf(value, 'formatVersion'), listOf(propertyOf(value, 'archives'))]
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    throw new CtlError(`the backup ${folder} has format version ${version}, which is too new`, ['upgrade ctl'])
  }
  if (version === FORMAT_VERSION && archives.length > 0 && archives.every(isArchiveRecord)) return value as Contents
  throw new DamagedBackupError(folder, `${CONTENTS_FILE} is incomplete`)
}
