import {CtlError} from '../../errors/ctl-error.js'
import {toMicroseconds} from '../filter/row-filter.js'
import type {BoundOptions} from '../point/bounds.js'
import {describePoint} from '../point/describe.js'
import {checkLsnIsClear} from '../point/prefix.js'
import {secondsOf, type Chain} from './chain.js'
import {vclockAt, type Place} from './record.js'

/** The upper bounds of a range, or a point. */
export type Limit = Pick<BoundOptions, 'to' | 'until' | 'replicas'>

export const hasBound = ({to, until}: Limit) => to !== undefined || until !== undefined
const isLater = (a: number, b: number) => toMicroseconds(a) > toMicroseconds(b)

function lsnsAt(place: Place, {replicas}: Limit): number[] {
  const vclock = vclockAt(place)
  return (
    replicas?.map((id) => vclock.get(id)) ??
    vclock
      .withoutLocal()
      .entries()
      .map(([, lsn]) => lsn)
  )
}

/** Whether a snapshot is sure to hold nothing past a limit. */
function isWithin(base: Place, limit: Limit): boolean {
  const {to = Infinity, until} = limit
  return (
    lsnsAt(base, limit).every((lsn) => lsn <= to) &&
    (until === undefined || (base.time !== 0 && !isLater(base.time, until)))
  )
}

/** Whether no row after a place can be within a limit. */
export function isAtOrPast(place: Place, limit: Limit): boolean {
  const {to, until} = limit
  const lsns = lsnsAt(place, limit)
  if (to !== undefined && (to === 0 || (lsns.length > 0 && lsns.every((lsn) => lsn >= to)))) return true
  return until !== undefined && isLater(place.time, until)
}

function reaches(chain: Chain, limit: Limit): boolean {
  const {end} = chain.tip
  const {until} = limit
  return isAtOrPast(end, limit) || (until !== undefined && !isLater(until, Math.max(end.time, secondsOf(chain))))
}

/** The chain of the newest lineage that was added to last. */
function latestOf(chains: Chain[]): Chain | undefined {
  return chains.toSorted((a, b) => a.lineage - b.lineage || secondsOf(a) - secondsOf(b) || a.number - b.number).at(-1)
}

/** A time means the lineage that the instance had then, which is the oldest to reach it. An LSN means the newest. */
function chainAt(chains: Chain[], limit: Limit): Chain | undefined {
  if (!hasBound(limit)) return latestOf(chains)
  const holders = chains.filter((chain) => isWithin(chain.tip.base, limit) && reaches(chain, limit))
  const lineage = Math[limit.until === undefined ? 'max' : 'min'](...holders.map((chain) => chain.lineage))
  return holders.findLast((chain) => chain.lineage === lineage)
}

/** Joins the chains of one instance that follow each other, so that each list holds every point between its ends. */
export function stretchesOf(chains: Chain[]): Chain[][] {
  const stretches: Chain[][] = []
  for (const chain of chains) {
    const before = stretches.find((stretch) => stretch.at(-1)!.name === chain.tip.base.follows)
    if (before) before.push(chain)
    else stretches.push([chain])
  }
  return stretches
}

function outOfReach(chains: Chain[]): CtlError {
  const ranges = stretchesOf(chains).map((stretch) => {
    const [{base}, last] = [stretch[0]!.tip, stretch.at(-1)!]
    return `from ${describePoint(vclockAt(base), base.time)} to ${describePoint(vclockAt(last.tip.end), secondsOf(last))}`
  })
  const shown = ranges.length > 3 ? [ranges[0]!, '...', ranges.at(-1)!] : ranges
  return new CtlError(`the backups of ${chains[0]!.instance} cannot reach that point: they go ${shown.join(', ')}`, [
    '`ctl backups REPO` lists the points that can be restored',
    'for a later one, add the later logs with --logs DIR, or leave out --to and --until to take all there is',
  ])
}

/** The chain from which to make the data as it was at a point. */
export function chooseForPoint(chains: Chain[], point: Limit, hasLaterLogs: boolean): Chain {
  const eligible = chains.filter(({tip}) => isWithin(tip.base, point))
  const chain = chainAt(chains, point) ?? (hasLaterLogs ? latestOf(eligible) : undefined)
  checkLsnIsClear({to: point.to, replica: point.replicas?.[0]}, vclockAt((chain ?? latestOf(chains)!).tip.base))
  if (chain) return chain
  checkLsnIsClear({to: point.to, replica: point.replicas?.[0]}, vclockAt(latestOf(chains)!.tip.end))
  throw outOfReach(chains)
}

/** The chains that hold a range of rows, from a snapshot before it; and others of that lineage, beyond a gap. */
export function chooseForRange(chains: Chain[], range: BoundOptions): {taken: Chain[]; apart: Chain[]} {
  const {from, since, replicas} = range
  const start = {to: from ? from - 1 : undefined, until: since ? since - 1e-6 : undefined, replicas}
  const overlapping = chains.filter(({tip}) => !isAtOrPast(tip.base, range) && !endsBefore(tip.end, range))
  const atStart = hasBound(start) ? chainAt(overlapping, start) : undefined
  const anchor = atStart ?? chainAt(overlapping, range) ?? latestOf(overlapping) ?? latestOf(chains)!
  const stretch = stretchesOf(chains).find((members) => members.includes(anchor))!
  const wanted = stretch.filter((chain) => chain === anchor || overlapping.includes(chain))
  const taken = stretch.slice(stretch.indexOf(atStart ?? wanted[0]!), stretch.indexOf(wanted.at(-1)!) + 1)
  return {taken, apart: overlapping.filter((chain) => chain.lineage === anchor.lineage && !stretch.includes(chain))}
}

function endsBefore(end: Place, range: BoundOptions): boolean {
  const {from, since} = range
  return (from !== undefined && lsnsAt(end, range).every((lsn) => lsn < from)) || isLater(since ?? 0, end.time)
}

/** The other lineages that have a snapshot before a limit, and so may hold other rows there. */
export function rivalsOf(chosen: Chain, chains: Chain[], limit: Limit): number[] {
  const rivals = chains.filter(({lineage, tip}) => lineage !== chosen.lineage && isWithin(tip.base, limit))
  return [...new Set(rivals.map(({lineage}) => lineage))]
}
