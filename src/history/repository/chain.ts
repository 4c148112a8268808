import {CtlError} from '../../errors/ctl-error.js'
import {CHAIN_NAME, MARKER} from './marker.js'
import {
  DamagedRepositoryError,
  decodeRecord,
  nameStartOf,
  RECORD_NAME,
  type ChainRecord,
  type StoredFile,
} from './record.js'
import type {Selection} from './repository.js'
import {mapLimited, SMALL_REQUESTS, type Store} from './store.js'

const MAX_RECORD_BYTES = 64 * 2 ** 20

/** What the name of a chain's folder says. */
export interface ChainId {
  instance: string
  name: string
  number: number
  lineage: number
  uuidStart: string
}

/** A snapshot and the xlogs after it. It needs nothing outside its own folder. */
export interface Chain extends ChainId {
  tipName: string
  /** Its last record. */
  tip: ChainRecord
  /** The size of each object in its folder. */
  sizes: Map<string, number>
}

export const folderOf = ({instance, name}: ChainId) => `${instance}/${name}`
export const keyIn = (chain: ChainId, object: string) => `${folderOf(chain)}/${object}`
export const secondsOf = ({tip}: Chain) => Date.parse(tip.createdAt) / 1000

export function parseChainName(instance: string, name: string): ChainId | undefined {
  const [, number, lineage, uuidStart] = CHAIN_NAME.exec(name) ?? []
  if (uuidStart === undefined) return undefined
  return {instance, name, number: Number(number), lineage: Number(lineage), uuidStart}
}

/** Oldest first, with those that are being written or removed. */
export async function chainIdsOf(store: Store, instance: string): Promise<ChainId[]> {
  const ids = (await store.namesIn(instance)).sort().flatMap((name) => parseChainName(instance, name) ?? [])
  return ids.sort((a, b) => a.number - b.number)
}

export async function readRecord(store: Store, chain: ChainId, name: string): Promise<ChainRecord> {
  const key = keyIn(chain, name)
  const bytes = await store.get(key, 0, MAX_RECORD_BYTES)
  if (!bytes) throw new DamagedRepositoryError(store.pathOf(key), 'is missing')
  return decodeRecord(bytes, name, store.pathOf(key))
}

/** There are several records of one number if backups added to the chain at once. */
export async function recordsNumbered(store: Store, id: ChainId, number: number): Promise<string[]> {
  return (await store.namesIn(folderOf(id), nameStartOf(number))).filter((name) => RECORD_NAME.test(name))
}

/** Its first record is written last and removed first, so a chain exists for as long as that does. */
export const exists = async (store: Store, id: ChainId) => (await recordsNumbered(store, id, 0)).length > 0

/** Undefined for a chain that is being written or removed. */
export async function openChain(store: Store, id: ChainId): Promise<Chain | undefined> {
  const sizes = await store.sizesIn(folderOf(id))
  const names = [...sizes.keys()].filter((name) => RECORD_NAME.test(name)).sort()
  if (!names[0]?.startsWith(nameStartOf(0))) return undefined
  const tipName = names.at(-1)!
  try {
    return {...id, tipName, tip: await readRecord(store, id, tipName), sizes}
  } catch (error) {
    if (await exists(store, id)) throw error
    return undefined
  }
}

/**
 * The records that lead to the tip, the first one first. Two backups at once may both add to one record, and the
 * other's is then passed over.
 */
export async function recordsOf(store: Store, chain: Chain): Promise<ChainRecord[]> {
  const names = [...chain.sizes.keys()].filter((name) => RECORD_NAME.test(name) && name < chain.tipName)
  const read = (name: string) => readRecord(store, chain, name)
  const orDamage = (error: unknown) =>
    error instanceof DamagedRepositoryError ? undefined : Promise.reject(error as Error)
  const known = new Map(
    await mapLimited(names, SMALL_REQUESTS, async (name) => [name, await read(name).catch(orDamage)] as const),
  )
  const records = [chain.tip]
  for (let name; (name = records.at(-1)!.previous) !== null;) records.push(known.get(name) ?? (await read(name)))
  return records.reverse()
}

/** Throws unless each file is there, with its size. A listing can miss what was written during it, so it is made anew. */
export async function checkPresent(store: Store, chain: ChainId, files: StoredFile[]): Promise<void> {
  const sizes = await store.sizesIn(folderOf(chain))
  const lost = files.find(({object, sizeBytes}) => sizes.get(object) !== sizeBytes)
  if (!lost) return
  const reason = sizes.has(lost.object) ? 'has the wrong size' : 'is missing'
  throw new DamagedRepositoryError(store.pathOf(keyIn(chain, lost.object)), reason)
}

/** The chains of a selection, by instance and then oldest first; in `damage`, why the others cannot be read. */
export async function chainsOf(selection: Selection): Promise<{chains: Chain[]; damage: Map<ChainId, CtlError>}> {
  const {store, instance, lineage, chain} = selection
  const names = instance === undefined ? (await store.namesIn('')).sort() : [instance]
  const instances = names.filter((name) => name !== MARKER && name !== 'lost+found')
  const ids = (await mapLimited(instances, SMALL_REQUESTS, (name) => chainIdsOf(store, name)))
    .flat()
    .filter((id) => id.lineage === (lineage ?? id.lineage) && id.name === (chain ?? id.name))
  const damage = new Map<ChainId, CtlError>()
  const chains = await mapLimited(ids, SMALL_REQUESTS, (id) =>
    openChain(store, id).catch((error: unknown) => {
      if (!(error instanceof DamagedRepositoryError)) throw error
      return void damage.set(id, error)
    }),
  )
  return {chains: chains.filter((found) => found !== undefined), damage}
}

export function noBackups({store, instance = '', lineage, chain}: Selection): CtlError {
  const path = `${store.pathOf(instance)}${lineage === undefined ? '' : `@${lineage}`}${chain ? `/${chain}` : ''}`
  return new CtlError(`there is no backup in ${path}`, [`see what there is: ctl backups ${store.pathOf('')}`])
}
