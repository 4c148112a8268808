import type {CtlError} from '../../errors/ctl-error.js'
import {formatTime} from '../../history/point/describe.js'
import {
  chainsOf,
  checkPresent,
  exists,
  noBackups,
  recordsOf,
  secondsOf,
  type Chain,
} from '../../history/repository/chain.js'
import {stretchesOf} from '../../history/repository/choose.js'
import {DamagedRepositoryError, RECORD_NAME} from '../../history/repository/record.js'
import {openSelection} from '../../history/repository/repository.js'
import type {Store} from '../../history/repository/store.js'

interface End {
  vclock: Record<string, number>
  time: string | null
}

/** Every point between its ends can be restored. */
export interface Range {
  instance: string
  instanceUuid: string
  lineage: number
  from: End
  to: End
  backups: number
  sizeBytes: number
  chains: string[]
}

const timeOf = (seconds: number) => (seconds === 0 ? null : formatTime(seconds))

function rangeOf(stretch: Chain[]): Range {
  const [{instance, lineage, tip: first}, last] = [stretch[0]!, stretch.at(-1)!]
  return {
    instance,
    instanceUuid: first.instanceUuid,
    lineage,
    from: {vclock: first.base.vclock, time: timeOf(first.base.time)},
    to: {vclock: last.tip.end.vclock, time: timeOf(Math.max(secondsOf(last), last.tip.end.time))},
    backups: stretch.reduce((sum, {tip}) => sum + tip.totals.backups, 0),
    sizeBytes: stretch.flatMap(({sizes}) => [...sizes.values()]).reduce((sum, size) => sum + size, 0),
    chains: stretch.map(({name}) => name),
  }
}

/** A chain whose folder holds just what its last record counts is taken to be whole, with no more records read. */
async function checkWhole(store: Store, chain: Chain): Promise<void> {
  const {sizes, tip} = chain
  const fileBytes = [...sizes].reduce((sum, [name, size]) => sum + (RECORD_NAME.test(name) ? 0 : size), 0)
  if (sizes.size === tip.totals.objects && fileBytes === tip.totals.sizeBytes) return
  const files = (await recordsOf(store, chain)).flatMap((record) => record.files)
  await checkPresent(store, chain, files)
}

/** What a repository can restore, and what is wrong with the chains that have lost a part. It reads no data. */
export async function listRanges(text: string): Promise<{ranges: Range[]; damage: CtlError[]}> {
  const selection = await openSelection(text)
  const {store} = selection
  const found = await chainsOf(selection)
  const damage = [...found.damage.values()]
  const whole: Chain[] = []
  for (const chain of found.chains) {
    try {
      await checkWhole(store, chain)
      whole.push(chain)
    } catch (error) {
      if (!(error instanceof DamagedRepositoryError)) throw error
      if (await exists(store, chain)) damage.push(error)
    }
  }
  if (selection.instance !== undefined && whole.length + damage.length === 0) throw noBackups(selection)
  return {ranges: stretchesOf(whole).map(rangeOf), damage}
}
