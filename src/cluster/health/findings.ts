import {peersAhead, rowsBetween, type Member} from '../../instance/status/replica-set.js'
import {AWAITING_OWN_ROWS, AWAITING_QUORUM} from '../../instance/status/status.js'
import {counted} from '../../print/text/counts.js'
import type {Look, Sighting} from './look.js'
import {setsOf, sourceUuids, suppliersOf} from './topology.js'

/** Members answer at different moments, so what looks wrong gets this long to pass. */
const SETTLE_MS = 500

export interface Expectations {
  maxLagSeconds: number | undefined
  isMultiMaster: boolean
}

export interface Finding {
  problem: string
  /** It stands once it has lasted so long since the first look. */
  patienceMs: number
}

const namesOf = (members: Sighting[]) =>
  members
    .map(({name}) => name)
    .sort()
    .join(', ')

/** A link's own figure goes stale when no row comes, and rests on two clocks, so it counts only for want of data. */
export function linkProblems({name, status, links}: Member, maxLagSeconds = Infinity): string[] {
  const problems = links.flatMap(({direction, peer, isBroken, state, lagSeconds = 0, rowsBehind}) => {
    const link = `${name}: the link ${direction === 'upstream' ? 'from' : 'to'} ${peer}`
    if (isBroken) return [`${link} is broken (${state})`]
    return rowsBehind === undefined && lagSeconds > maxLagSeconds
      ? [`${link} lags by ${lagSeconds.toFixed(3)} s, more than ${maxLagSeconds} s`]
      : []
  })
  if (status === 'waiting_for_own_rows') return [`${name}: ${AWAITING_OWN_ROWS}`, ...problems]
  return status === 'orphan' ? [`${name}: ${AWAITING_QUORUM}`, ...problems] : problems
}

/** Whether the cluster config itself makes each writer one. */
function declaresWriters(set: Sighting[]): boolean {
  return set.every(
    ({report}) => !report || report.configuredMode === 'rw' || (report.configuredMode && report.readOnly),
  )
}

/** A writer that was not seen could be behind any source whose own sources are unknown. */
function isSeenWhole(set: Sighting[], look: Look): boolean {
  const registered = set.flatMap(({report}) => report?.peers ?? [])
  return (
    registered.every(({uuid}) => look.get(uuid)?.isWriter !== undefined) ||
    set.every(
      (member) =>
        !member.report ||
        (member.report.status === 'running' && sourceUuids(member).every((uuid) => look.get(uuid)?.report)),
    )
  )
}

function writerProblems(set: Sighting[], look: Look, isMultiMaster: boolean): string[] {
  const writers = set.filter(({isWriter}) => isWriter)
  if (writers.length > 1 && !isMultiMaster) {
    const advice = 'leave one with `ctl promote NAME`, or pass --multi-master if that is meant'
    return [`${namesOf(writers)}: ${writers.length} members of one set take writes; ${advice}`]
  }
  return writers.length === 0 && set.length > 1 && isSeenWhole(set, look)
    ? [`${namesOf(set)}: no member takes writes; choose one with \`ctl promote NAME\``]
    : []
}

/** Judged against the peers as they were before, or a later answer might only have had the rows written in between. */
function lostRowProblems({name, report}: Sighting, first: Look): string[] {
  if (!report) return []
  return peersAhead(report, [...first.values()]).map(
    ([peer, rows]) =>
      `${name}: ${peer} is ahead of it by ${counted(rows, 'row')} that ${name} wrote and has lost; give one of them the other's data`,
  )
}

function idOf(set: Sighting[], {uuid, report}: Sighting): string {
  const asPeer = set.flatMap((other) => other.report?.peers ?? []).find((peer) => peer.uuid === uuid)
  return String(report?.id ?? asPeer?.id)
}

/** Of `holders`, the one that had the most rows at the first look which `member` still lacks, but for those of `skipped`. */
function worstDebt(set: Sighting[], first: Look, member: Sighting, holders: Sighting[], skipped: Sighting[] = []) {
  const ignored = Object.fromEntries([member, ...skipped].map((author) => [idOf(set, author), 0]))
  const debts = holders.map((holder) => {
    const held = {...first.get(holder.uuid)?.vclock, ...ignored}
    const id = idOf(set, holder)
    const ownRows = rowsBetween({[id]: held[id] ?? 0}, member.vclock)
    return {holder: holder.name, rows: rowsBetween(held, member.vclock), ownRows}
  })
  const [worst] = debts.filter(({rows}) => rows > 0).sort((a, b) => b.rows - a.rows || b.ownRows - a.ownRows)
  return worst && {holder: worst.holder, rows: counted(worst.rows, 'row')}
}

function lagFindings(set: Sighting[], first: Look, member: Sighting, maxLagSeconds: number | undefined): Finding[] {
  if (maxLagSeconds === undefined) return []
  const debt = worstDebt(set, first, member, suppliersOf(set, member))
  if (!debt) return []
  const problem = `${member.name}: lags by more than ${maxLagSeconds} s, and is ${debt.rows} behind ${debt.holder}`
  return [{problem, patienceMs: maxLagSeconds * 1000}]
}

/** Rows that will never reach a member. For a replica whose link is broken, that link is the problem. */
function strandedRowProblems(set: Sighting[], first: Look, member: Sighting, isMultiMaster: boolean): string[] {
  const [sources, suppliers] = [sourceUuids(member), suppliersOf(set, member)]
  if (sources.some((uuid) => !first.get(uuid)?.report)) return []
  // Of several writers, one may be meant only to take in the rows of another.
  const takers = set.filter((other) => isMultiMaster && other.isWriter && suppliersOf(set, other).includes(member))
  const debt = worstDebt(
    set,
    first,
    member,
    set.filter((other) => !suppliers.includes(other)),
    takers,
  )
  if (!debt) return []
  const {holder, rows} = debt
  if (member.isWriter) {
    return [
      `${holder}: has diverged, with ${rows} that the writer ${member.name} lacks and no link brings; see \`ctl rejoin --dry-run ${holder}\``,
    ]
  }
  return member.report && sources.length === 0
    ? [`${member.name}: follows no one, and is ${rows} behind ${holder}; set its \`replication\``]
    : []
}

/** What is wrong with the sets now, given what their members held at the first look. */
export function findingsOf(first: Look, now: Look, expected: Expectations): Finding[] {
  return setsOf(now).flatMap((set) => {
    const isMultiMaster = expected.isMultiMaster || declaresWriters(set)
    const problems = [
      ...writerProblems(set, now, isMultiMaster),
      ...set.flatMap((member) => lostRowProblems(member, first)),
      ...set.flatMap((member) => strandedRowProblems(set, first, member, isMultiMaster)),
    ]
    return [
      ...problems.map((problem) => ({problem, patienceMs: SETTLE_MS})),
      ...set.flatMap((member) => lagFindings(set, first, member, expected.maxLagSeconds)),
    ]
  })
}
