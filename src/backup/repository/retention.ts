import {chainIdsOf, folderOf, keyIn, openChain, recordsNumbered, secondsOf} from '../../history/repository/chain.js'
import type {Chain, ChainId} from '../../history/repository/chain.js'
import {DamagedRepositoryError, numberOf, type ChainRecord} from '../../history/repository/record.js'
import {mapLimited, SMALL_REQUESTS, type Store} from '../../history/repository/store.js'

const DAY_SECONDS = 86_400
const BASE_DAYS = 7
const MAX_RECORDS = 5000

/** A backup is kept if either says so; with neither, all are. */
export interface Retention {
  keep?: number | undefined
  keepDays?: number | undefined
}

export const prunes = ({keep, keepDays}: Retention) => keep !== undefined || keepDays !== undefined

/** Whether a chain should end at the server's next snapshot. Chains are pruned whole, so one that never ends frees nothing. */
export function isBaseDue(first: ChainRecord, {totals, previous}: ChainRecord, {keep, keepDays}: Retention): boolean {
  const ageDays = (Date.now() - Date.parse(first.createdAt)) / 1000 / DAY_SECONDS
  return (
    totals.sizeBytes > 2 * first.totals.sizeBytes ||
    ageDays >= Math.min(BASE_DAYS, keepDays ?? Infinity) ||
    (keepDays === undefined && totals.backups > (keep ?? Infinity)) ||
    (previous !== null && numberOf(previous) >= MAX_RECORDS)
  )
}

/** Of the chains of one server, those that hold no backup to keep. */
function expired(chains: Chain[], {keep = 1, keepDays = 0}: Retention): Chain[] {
  const oldestSeconds = Date.now() / 1000 - keepDays * DAY_SECONDS
  let newerBackups = 0
  return chains
    .toSorted((a, b) => secondsOf(b) - secondsOf(a) || b.number - a.number)
    .filter((chain) => {
      const isKept = newerBackups < keep || secondsOf(chain) >= oldestSeconds
      newerBackups += chain.tip.totals.backups
      return !isKept
    })
    .reverse()
}

async function removeChain(store: Store, id: ChainId): Promise<void> {
  for (const name of await recordsNumbered(store, id, 0)) await store.remove(keyIn(id, name))
  await store.removeFolder(folderOf(id))
}

/**
 * Removes the expired and the unfinished chains of a server, and returns the former. It takes only those before
 * `current`, which is whole. A backup that is still writing to one of them then finds `current`, and adds to that.
 */
export async function prune(store: Store, current: ChainId, retention: Retention): Promise<Chain[]> {
  const own = (await chainIdsOf(store, current.instance)).filter(({uuidStart}) => uuidStart === current.uuidStart)
  const orDamaged = (error: unknown) =>
    error instanceof DamagedRepositoryError ? ('damaged' as const) : Promise.reject(error as Error)
  const opened = await mapLimited(own, SMALL_REQUESTS, (id) => openChain(store, id).catch(orDamaged))
  const older = own.slice(
    0,
    Math.max(
      0,
      own.findIndex(({name}) => name === current.name),
    ),
  )
  const unfinished = older.filter((_, at) => opened[at] === undefined)
  const chains = opened.filter((chain) => typeof chain === 'object')
  const gone = expired(chains, retention).filter((chain) => older.some(({name}) => name === chain.name))
  for (const id of [...unfinished, ...gone]) await removeChain(store, id)
  return gone
}
