import {callTarget} from '../../console/channel.js'
import {describeTarget, expandTarget, resolveTarget, type Target, type TargetOptions} from '../../console/target.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {ControlError} from '../../instance/control.js'
import {
  describeReplicaSet,
  peersAhead,
  type Link,
  type Member,
  type ReplicationReport,
} from '../../instance/status/replica-set.js'
import replicationQuery from '../../instance/status/replication.lua'
import {AWAITING_OWN_ROWS, AWAITING_QUORUM, readStatus, STATE_EXIT_CODES} from '../../instance/status/status.js'
import {hidePassword} from '../../iproto/uri.js'
import {counted} from '../../print/text/counts.js'
import {note} from '../../terminal/output.js'
import {formatColumns} from '../columns.js'
import {raiseExitCode, reportInstanceFailure, type Failure} from './each-instance.js'

const HEADINGS = ['SERVER', 'ROLE', 'STATUS', 'LINK', 'PEER', 'STATE', 'LAG', 'ROWS BEHIND', 'ERROR']

export interface ReplicationOptions extends TargetOptions {
  timeoutMs: number
  maxLagSeconds: number | undefined
}

async function ask(target: Target, timeoutMs: number): Promise<ReplicationReport> {
  try {
    return await callTarget(target, replicationQuery, {timeoutMs})
  } catch (error) {
    if (target.kind === 'uri' || !(error instanceof ControlError) || error.reason !== 'absent') throw error
    const {name, state} = await readStatus(target.instance, timeoutMs)
    throw new CtlError(
      `${name} is ${state}`,
      [`start it with \`ctl start ${name}\``],
      STATE_EXIT_CODES[state] || ExitCode.failed,
    )
  }
}

function problemsOf({name, status, links}: Member, maxLagSeconds = Infinity): string[] {
  const problems = links.flatMap(({direction, peer, isBroken, state, lagSeconds = 0}) => {
    const link = `${name}: the link ${direction === 'upstream' ? 'from' : 'to'} ${peer}`
    if (isBroken) return [`${link} is broken (${state})`]
    return lagSeconds > maxLagSeconds
      ? [`${link} lags by ${lagSeconds.toFixed(3)} s, more than ${maxLagSeconds} s`]
      : []
  })
  if (status === 'waiting_for_own_rows') return [`${name}: ${AWAITING_OWN_ROWS}`, ...problems]
  return status === 'orphan' ? [`${name}: ${AWAITING_QUORUM}`, ...problems] : problems
}

async function findForks(
  target: Target,
  report: ReplicationReport,
  all: Map<string, ReplicationReport>,
  timeoutMs: number,
): Promise<string[]> {
  if (peersAhead(report, all).length === 0) return []
  // A peer that answered later may only have had the rows that were written in between.
  const later = await ask(target, timeoutMs)
  const name = describeTarget(target)
  return peersAhead(later, all).map(
    ([peer, rows]) =>
      `${name}: ${peer} is ahead of it by ${counted(rows, 'row')} that ${name} wrote and has lost; give one of them the other's data`,
  )
}

function linkCells({direction, peer, state, lagSeconds, rowsBehind, error = ''}: Link): string[] {
  return [
    direction,
    peer,
    state,
    lagSeconds === undefined ? '-' : `${lagSeconds.toFixed(3)} s`,
    String(rowsBehind ?? '-'),
    error,
  ]
}

export function formatReplicationTable(members: Member[]): string {
  const rows = members.flatMap(({name, role, status, links}) =>
    (links.length > 0 ? links.map(linkCells) : [['-', '-', '-', '-', '-']]).map((cells) => [
      name,
      role,
      status,
      ...cells,
    ]),
  )
  return formatColumns([HEADINGS, ...rows])
}

/** Asks every target at once. It reports unreachable ones and bad links on stderr, and sets the exit code. */
export async function checkReplication(targets: string[], options: ReplicationOptions) {
  const failures: Failure[] = []
  const asked: Promise<{target: Target; report: ReplicationReport}[]>[] = []
  // Targets are resolved in turn, as each may prompt for a password.
  const expanded = await Promise.all(targets.map((text) => expandTarget(text, options).catch(() => [text])))
  for (const text of expanded.flat()) {
    const fail = (error: unknown) => (failures.push(reportInstanceFailure(hidePassword(text), error)), [])
    try {
      const target = await resolveTarget(text, options)
      asked.push(ask(target, options.timeoutMs).then((report) => [{target, report}], fail))
    } catch (error) {
      fail(error)
    }
  }
  const answers = (await Promise.all(asked)).flat()
  const reports = new Map(answers.map(({target, report}) => [describeTarget(target), report]))
  const members = describeReplicaSet(reports)
  const forks = await Promise.all(
    answers.map(({target, report}) => findForks(target, report, reports, options.timeoutMs)),
  )
  const problems = [...members.flatMap((member) => problemsOf(member, options.maxLagSeconds)), ...forks.flat()]
  problems.forEach((problem) => note(problem))
  if (problems.length > 0) raiseExitCode(ExitCode.failed)
  return {members, failures, problems}
}
