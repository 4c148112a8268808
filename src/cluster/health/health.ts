import {setTimeout as sleep} from 'node:timers/promises'
import {describeTarget, type Target} from '../../console/target.js'
import {describeReplicaSet, type Member, type ReplicationReport} from '../../instance/status/replica-set.js'
import type {Answer} from '../member.js'
import {findingsOf, linkProblems, type Expectations} from './findings.js'
import {lookAround} from './look.js'
import {branchesOf, setsOf, type Branch} from './topology.js'

const MIN_PAUSE_MS = 20
const MAX_PAUSE_MS = 500

export interface HealthOptions extends Expectations {
  timeoutMs: number
  /** Undefined for a target that does not answer, which is then not asked again. */
  ask: (target: Target) => Promise<ReplicationReport | undefined>
}

export interface Health {
  members: Member[]
  /** The roots of each set that has more than one member. */
  trees: Branch[][]
  problems: string[]
}

async function askAll(targets: Target[], {ask}: HealthOptions): Promise<Answer[]> {
  const reports = await Promise.all(targets.map(ask))
  return targets.flatMap((target, at) => (reports[at] ? [{target, report: reports[at]}] : []))
}

/**
 * Notes what each member holds, and looks again until the others have it too, or have had their time. So a healthy set
 * passes at once however busy it is, and no clock of a server is trusted.
 */
export async function checkHealth(targets: Target[], options: HealthOptions): Promise<Health> {
  let answers = await askAll(targets, options)
  const first = await lookAround(answers, options.timeoutMs)
  const startMs = performance.now()
  let look = first
  let findings = findingsOf(first, look, options)
  for (let lookedMs = -1; findings.some(({patienceMs}) => patienceMs > lookedMs);) {
    await sleep(Math.min(Math.max(MIN_PAUSE_MS, lookedMs / 4), MAX_PAUSE_MS))
    lookedMs = performance.now() - startMs
    answers = await askAll(
      answers.map(({target}) => target),
      options,
    )
    look = await lookAround(answers, options.timeoutMs, first)
    findings = findingsOf(first, look, options)
  }
  const reports = new Map(answers.map(({target, report}) => [describeTarget(target), report]))
  const members = describeReplicaSet(reports, [...look.values()])
  return {
    members,
    trees: setsOf(look)
      .filter((set) => set.length > 1)
      .map(branchesOf),
    problems: [
      ...members.flatMap((member) => linkProblems(member, options.maxLagSeconds)),
      ...findings.map(({problem}) => problem),
    ],
  }
}
