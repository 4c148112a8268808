import type {Expectations} from '../../cluster/health/findings.js'
import {checkHealth} from '../../cluster/health/health.js'
import {callTarget} from '../../console/channel.js'
import {expandTarget, resolveTarget, type Target, type TargetOptions} from '../../console/target.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {ControlError} from '../../instance/control.js'
import type {ReplicationReport} from '../../instance/status/replica-set.js'
import replicationQuery from '../../instance/status/replication.lua'
import {readStatus, STATE_EXIT_CODES} from '../../instance/status/status.js'
import {hidePassword} from '../../iproto/uri.js'
import {note} from '../../terminal/output.js'
import {raiseExitCode, reportInstanceFailure, type Failure} from './each-instance.js'
import {formatHealth} from './replication-view.js'

export interface ReplicationOptions extends TargetOptions, Expectations {
  timeoutMs: number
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

/** Asks every target at once. It reports unreachable ones and problems on stderr, and sets the exit code. */
export async function checkReplication(texts: string[], options: ReplicationOptions, log: (text: string) => void) {
  const failures: Failure[] = []
  const fail = (text: string) => (error: unknown) =>
    void failures.push(reportInstanceFailure(hidePassword(text), error))
  const targets = new Map<Target, string>()
  const expanded = await Promise.all(texts.map((text) => expandTarget(text, options).catch(() => [text])))
  // Targets are resolved in turn, as each may prompt for a password.
  for (const text of expanded.flat()) {
    await resolveTarget(text, options).then((target) => targets.set(target, text), fail(text))
  }
  const health = await checkHealth([...targets.keys()], {
    ...options,
    ask: (target) => ask(target, options.timeoutMs).catch(fail(targets.get(target)!)),
  })
  const {members, problems} = health
  if (members.length > 0) log(formatHealth(health))
  problems.forEach((problem) => note(problem))
  if (problems.length > 0) raiseExitCode(ExitCode.failed)
  return {instances: [...members, ...failures], problems}
}
