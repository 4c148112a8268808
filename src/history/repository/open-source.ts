import {UsageError} from '../../errors/ctl-error.js'
import type {BoundOptions} from '../point/bounds.js'
import type {Source} from '../source.js'
import {chainsOf, folderOf, noBackups, type Chain} from './chain.js'
import {chooseForPoint, chooseForRange, hasBound, rivalsOf} from './choose.js'
import {fetchChains, PrunedError} from './fetch.js'
import {openSelection, type Selection} from './repository.js'

export interface RepositoryOptions {
  /** The point or range that the command reads. A source may leave out the files that it does not need. */
  wanted?: BoundOptions | undefined
  /** Set if the command wants the data as it was at the end of `wanted`, and not the rows on the way there. */
  state?: {hasLaterLogs: boolean} | undefined
  /** The instance to take from a repository that holds several, unless the path names one. */
  instance?: string | undefined
}

async function chainsOfOne(selection: Selection, hint: string | undefined): Promise<Chain[]> {
  const {store} = selection
  const isHinted = selection.instance === undefined && hint !== undefined && (await store.namesIn('')).includes(hint)
  const {chains, damage} = await chainsOf(isHinted ? {...selection, instance: hint} : selection)
  const instances = [...new Set([...chains, ...damage.keys()].map(({instance}) => instance))]
  if (instances.length > 1) {
    throw new UsageError(`${store.pathOf('')} holds several instances: ${instances.join(', ')}`, [
      `name one after it, as in ${store.pathOf(instances[0]!)}`,
    ])
  }
  // Nothing shows which points a chain that cannot be read holds, so no other is taken in its place unasked.
  for (const [id, error] of damage) {
    if (chains.some(({number}) => number > id.number)) continue
    const older = chains.at(-1)
    if (older) Object.assign(error, {suggestions: [`name an older chain: ${store.pathOf(folderOf(older))}`]})
    throw error
  }
  if (chains.length === 0) throw noBackups(selection)
  return chains
}

/** Fetches what a command wants of one instance and lineage. With nothing `wanted`, that is the latest data. */
export async function openRepositorySource(
  text: string,
  {wanted, state, instance}: RepositoryOptions,
  warn: (message: string) => void,
): Promise<Source> {
  const selection = await openSelection(text)
  const {store} = selection
  const chains = await chainsOfOne(selection, instance)
  const bounds = wanted ?? {}
  const {taken, apart} =
    state || !wanted
      ? {taken: [chooseForPoint(chains, bounds, state?.hasLaterLogs ?? false)], apart: []}
      : chooseForRange(chains, wanted)
  const chosen = taken[0]!
  const isBounded = hasBound(bounds) || bounds.from !== undefined || bounds.since !== undefined
  const rival = isBounded ? rivalsOf(chosen, chains, bounds).at(-1) : undefined
  if (rival !== undefined) {
    warn(
      `this is lineage ${chosen.lineage} of ${chosen.instance}; for another, name it: ${store.pathOf(chosen.instance)}@${rival}`,
    )
  }
  if (apart[0]) {
    const path = store.pathOf(folderOf(apart.at(-1)!))
    warn(`the backups have a gap, and the rows beyond it are left out; for those, name their chain, such as ${path}`)
  }
  return fetchChains(store, taken, bounds)
}

/** Every chain of a selection, to be fetched whole. One that is pruned meanwhile gives no source. */
export async function eachChain(text: string): Promise<{path: string; fetch: () => Promise<Source[]>}[]> {
  const selection = await openSelection(text)
  const {store} = selection
  const {chains, damage} = await chainsOf(selection)
  if (chains.length + damage.size === 0) throw noBackups(selection)
  const unlessPruned = (error: unknown) => (error instanceof PrunedError ? [] : Promise.reject(error as Error))
  const fetch = (chain: Chain) => fetchChains(store, [chain]).then((source) => [source], unlessPruned)
  return [
    ...chains.map((chain) => ({path: store.pathOf(folderOf(chain)), fetch: () => fetch(chain)})),
    ...[...damage].map(([id, error]) => ({path: store.pathOf(folderOf(id)), fetch: () => Promise.reject(error)})),
  ]
}
