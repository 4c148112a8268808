import {setTimeout as sleep} from 'node:timers/promises'
import {settingsInFiles} from '../../cluster-config/cluster.js'
import {valueAt, type Effective} from '../../cluster-config/effective.js'
import {leavesOf} from '../../cluster-config/option-types.js'
import {OPTIONS} from '../../cluster-config/options.js'
import {type ClusterLaunch, type Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {nodeAt} from '../../yaml/node.js'
import {checkMember} from '../check/member.js'
import {describeProblem} from '../check/problem.js'
import {callInstance} from '../control.js'
import reloadQuery from './member.lua'
import {readMember} from '../settings/member.js'
import {askRunning, flatten, staleOptions, type Running} from '../settings/running.js'

/** A replica warns of a new user or space until the writer's row has reached it. */
const SETTLE_MS = 2000
const POLL_MS = 100
const ASKS_FOR_RESTART = /restart/

export interface MemberReload {
  effective: Effective
  before: Running
  /** It takes writes, and the file says that it shall not. */
  stepsDown: boolean
  /** If it is to start taking writes: the members that must have stopped by then. */
  predecessors: string[]
}

/** Undefined where the servers elect their writer. */
function isToWrite({values, leader, member}: Effective): boolean | undefined {
  const failover = valueAt(values, 'replication.failover')
  if (failover === 'manual') return leader === member.name
  return failover === 'off' ? valueAt(values, 'database.mode') === 'rw' : undefined
}

/** Checks the config as the running server would read it, with that server's variables. Changes nothing. */
export async function planMemberReload(
  instance: Instance,
  launch: ClusterLaunch,
  before: Running,
): Promise<MemberReload> {
  const engine = before.isBundled ? 'bundled' : 'tarantool'
  const fault = (await checkMember(instance, engine, before.env)).find(({severity}) => severity === 'error')
  if (fault) throw new CtlError(describeProblem(fault), fault.suggestion ? [fault.suggestion] : [])
  const {cluster, effective} = await readMember(instance, launch, engine, before.env)
  const stepsUp = before.box.read_only === true && isToWrite(effective) === true
  const predecessors = cluster.members
    .filter((peer) => stepsUp && peer.replicaSet === effective.member.replicaSet && peer.name !== launch.member)
    .filter((peer) => nodeAt(settingsInFiles(cluster, peer), 'database', 'mode')?.value !== 'rw')
    .map(({name}) => name)
  return {effective, before, predecessors, stepsDown: before.isWriter && isToWrite(effective) === false}
}

function changedOptions({settings: before = {}}: Running, {settings: after = {}}: Running): string[] {
  const paths = Object.keys({...before, ...after}).filter((path) => before[path] !== after[path])
  return [...new Set(paths.map((path) => path.replace(/\.\d+(\..*)?$/, '')))].sort()
}

/** The options that changed in the config and not in `box.cfg`, as when the application sets them too. */
function unappliedOptions(changed: string[], before: Running, after: Running): string[] {
  return leavesOf(OPTIONS).flatMap(([keys, {boxName}]) => {
    const path = keys.join('.')
    const wanted = after.settings?.[path]
    if (boxName === undefined || wanted === undefined || !changed.includes(path)) return []
    const [old, now] = [before, after].map(({box}) => flatten(box[boxName], '')[0]?.[1])
    return now === old && now !== wanted && now === before.settings?.[path] ? [path] : []
  })
}

async function awaitSettled(instance: Instance): Promise<Running> {
  const deadlineMs = performance.now() + SETTLE_MS
  for (;;) {
    const running = await askRunning(instance)
    const mayPass = running.alerts?.some((alert) => !ASKS_FOR_RESTART.test(alert))
    if (!mayPass || performance.now() > deadlineMs) return running
    await sleep(POLL_MS)
  }
}

/** Returns the options that changed. Throws if the server refuses, raises an alert or keeps an old value. */
export async function reloadMember(instance: Instance, {effective, before}: MemberReload): Promise<string[]> {
  const {name} = instance
  // A change of peers may wait for them, however long that takes.
  const {refusal} = await callInstance<{refusal?: string}>(instance, reloadQuery, {timeoutMs: 0})
  if (refusal !== undefined) {
    throw new CtlError(`the reload failed, and may be applied in part: ${refusal}`, [
      `mend that, then run \`ctl reload ${name}\` again`,
    ])
  }
  const after = await awaitSettled(instance)
  const changed = changedOptions(before, after)
  const kept = [...new Set([...staleOptions(effective, after), ...unappliedOptions(changed, before, after)])]
  const alerts = after.alerts ?? []
  if (kept.length + alerts.length === 0) return changed
  const faults = [
    ...(kept.length > 0 ? [`kept the old value of ${kept.join(', ')}`] : []),
    ...alerts.map((alert) => `raised an alert: ${alert}`),
  ]
  const needsRestart = kept.length > 0 || alerts.some((alert) => ASKS_FOR_RESTART.test(alert))
  throw new CtlError(`${name} reloaded, but ${faults.join('\n  and ')}`, [
    needsRestart ? `apply the rest with \`ctl restart ${name}\`` : `mend that, then run \`ctl reload ${name}\` again`,
  ])
}
