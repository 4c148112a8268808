import {CtlError} from '../errors/ctl-error.js'
import {counted} from '../print/text/counts.js'
import catchUpQuery from './catch-up.lua'
import {callMember, isAnswering, namesOf, withReport, type Member, type Position} from './member.js'
import {waitFor, type StepContext} from './plan.js'

/** The wait is on the server, which sees a row arrive at once, and in slices, between which ctl sees a Ctrl-C. */
const SLICE_MS = 250
/** A server retries a link once in `replication_timeout`, which is a second by default. */
const RECONNECT_MS = 5000

/** The position that holds all the rows of each. */
export function furthest(positions: Position[]): Position {
  const merged: Position = {}
  for (const [id, lsn] of positions.flatMap((position) => Object.entries(position))) {
    merged[id] = Math.max(lsn, merged[id] ?? 0)
  }
  return merged
}

/** Returns once the member has every row up to `position`. */
export function catchUp(member: Member, position: Position, context: Pick<StepContext, 'signal' | 'timeoutMs'>) {
  const options = {argument: {position, seconds: SLICE_MS / 1000}, timeoutMs: context.timeoutMs + 2 * SLICE_MS}
  return waitFor(async () => {
    const {rows, fault} = await callMember<{rows: number; fault?: string}>(member, catchUpQuery, options)
    if (rows === 0) return undefined
    return new CtlError(`${member.name} still lacks ${counted(rows, 'row')}${fault ? `; ${fault}` : ''}`, [
      'look at its links with `ctl status --replication`, or allow more time with --timeout',
    ])
  }, context)
}

/** Gives the others time to reconnect to a member that is back, and warns of those that do not. */
export async function awaitFollowers(name: string, uuid: string, others: Member[], context: StepContext) {
  const isCutOff = ({report}: Member) =>
    report?.peers.some((peer) => peer.uuid === uuid && peer.upstream && peer.upstream.status !== 'follow')
  const endsAtMs = performance.now() + Math.min(context.timeoutMs, RECONNECT_MS)
  await waitFor(async () => {
    const late = (await Promise.all(others.filter(isAnswering).map((other) => withReport(other)))).filter(isCutOff)
    if (late.length === 0) return undefined
    const problem = `${name} is not followed by ${namesOf(late)}`
    if (performance.now() < endsAtMs) return new CtlError(problem, [])
    context.warn(`${problem}; see \`ctl status --replication\``)
    return undefined
  }, context)
}
