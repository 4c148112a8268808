import {CtlError} from '../../errors/ctl-error.js'
import {copyOfBytes} from '../../xlog/file/copy.js'
import {FolderStore} from './folder-store.js'
import {isS3, MARKER, readingsOf} from './marker.js'
import {DamagedRepositoryError} from './record.js'
import type {Store} from './store.js'

export const FORMAT_VERSION = 1
const MAX_MARKER_BYTES = 4096

/** The part of a repository that a path names: REPO[/INSTANCE[@LINEAGE | /CHAIN]]. */
export interface Selection {
  store: Store
  instance?: string | undefined
  lineage?: number | undefined
  chain?: string | undefined
}

async function storeAt(root: string): Promise<Store> {
  if (!isS3(root)) return new FolderStore(root)
  const [{S3Store}, {readS3Settings}] = await Promise.all([import('./s3/s3-store.js'), import('./s3/settings.js')])
  return new S3Store(readS3Settings(root))
}

/** Throws for a repository of a format that this ctl does not know. */
async function isRepository(store: Store): Promise<boolean> {
  const bytes = await store.get(MARKER, 0, MAX_MARKER_BYTES)
  if (!bytes) return false
  const version = Number(/"formatVersion"\s*:\s*(\d+)/.exec(bytes.toString())?.[1])
  if (version === FORMAT_VERSION) return true
  if (!(version > FORMAT_VERSION)) {
    const {message, exitCode} = new DamagedRepositoryError(store.pathOf(MARKER), 'states no format')
    throw new CtlError(message, [`write {"formatVersion": ${FORMAT_VERSION}} in it`], exitCode)
  }
  throw new CtlError(
    `the repository ${store.pathOf('')} has format version ${version}, and this ctl knows up to ${FORMAT_VERSION}`,
    ['upgrade ctl'],
  )
}

export async function openSelection(text: string): Promise<Selection> {
  for (const {root, inner} of readingsOf(text)) {
    const store = await storeAt(root)
    if (!(await isRepository(store))) continue
    const [name, chain] = inner
    const [, instance = name, lineage] = /^(.+)@(\d+)$/.exec(name ?? '') ?? []
    if (lineage === undefined || (await store.namesIn(name!)).length > 0) return {store, instance: name, chain}
    return {store, instance, lineage: Number(lineage), chain}
  }
  throw new CtlError(`there is no repository at ${(await storeAt(text)).pathOf('')}`, [
    'check the path; `ctl backup NAME --repo REPO` makes one',
  ])
}

/** Makes one only where there is nothing else, so that a mistyped path fills no folder and prunes none. */
export async function openOrCreate(root: string): Promise<Store> {
  const store = await storeAt(root)
  if (await isRepository(store)) return store
  const other = (await store.namesIn('')).find((name) => name !== 'lost+found' && !name.startsWith(MARKER))
  if (other === undefined) await store.put(MARKER, copyOfBytes(Buffer.from(`{"formatVersion": ${FORMAT_VERSION}}\n`)))
  // Another backup may have made it meanwhile.
  else if (!(await isRepository(store))) {
    throw new CtlError(`${store.pathOf('')} is not a repository, and holds other things, such as ${other}`, [
      'give --repo a new or empty folder',
    ])
  }
  return store
}
