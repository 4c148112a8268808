import type {Engine} from '../config/engine/engines.js'
import type {Instance} from '../config/instance.js'
import {CtlError} from '../errors/ctl-error.js'
import {refuseBadRestart} from '../instance/start/restart.js'
import {counted} from '../print/text/counts.js'
import {awaitFollowers, catchUp, furthest} from './catch-up.js'
import {findLender, forgetLender, markLender} from './lent-role.js'
import {withSetLock} from './lock.js'
import {isAnswering, isWriter, withReport, type Member} from './member.js'
import {nestedPlan, waitFor, type Plan, type Step, type StepContext} from './plan.js'
import {refreshed, replicaSetOf, type ReplicaSet, type SetOptions} from './replica-set.js'
import {missingLinks} from './switchover/links.js'
import {planPromotion} from './switchover/promote.js'
import {refuseOtherMasters, unfitness} from './switchover/survey.js'

export interface RollingOptions extends SetOptions {
  engine: Engine | undefined
  restart: (instance: Instance) => Promise<unknown>
}

const LINK_ADVICE = ['look at its links with `ctl status --replication`, then run this again']

/** Running, with every link to and from the members that answer at work, unless it was broken before. */
async function findObstacle(set: ReplicaSet, member: Member): Promise<CtlError | undefined> {
  const {report, failure} = await withReport(member)
  if (!report) return failure
  if (report.status !== 'running') return new CtlError(`the status of ${member.name} is ${report.status}`, LINK_ADVICE)
  const hasFollowed = (uuid: string) =>
    member.report?.peers.some((peer) => peer.uuid === uuid && peer.upstream?.status === 'follow') ?? true
  for (const {uuid, upstream} of report.peers) {
    if (!upstream || upstream.status === 'follow' || !hasFollowed(uuid)) continue
    const peer = set.members.filter(isAnswering).find((each) => each.uuid === uuid)
    const cause = upstream.message === undefined ? '' : `: ${upstream.message}`
    if (peer) return new CtlError(`its link from ${peer.name} is ${upstream.status}${cause}`, LINK_ADVICE)
  }
  return undefined
}

async function awaitReturn(set: ReplicaSet, member: Member, context: StepContext): Promise<void> {
  await waitFor(() => findObstacle(set, member), context)
  const writers = (await refreshed(set, isAnswering)).members.filter(isWriter)
  await catchUp(member, furthest(writers.map(({report}) => report.vclock)), context)
  if (member.uuid) await awaitFollowers(member.name, member.uuid, set.members, context)
}

/** One that has been restarted already, if there is one: it is then on the new server. */
function chooseStandIn(set: ReplicaSet, writer: Member, restarted: Member[]): Member {
  const isFit = (member: Member) => (isAnswering(member) ? !unfitness(member) : restarted.includes(member))
  const standIn = [...restarted, ...set.members].find((member) => member !== writer && isFit(member))
  if (!standIn) {
    throw new CtlError(`no other member can take the writes of ${writer.name} meanwhile`, [
      'start one, or restart it without --rolling',
    ])
  }
  if (isAnswering(standIn) && isAnswering(writer)) missingLinks(set, standIn, [writer])
  return standIn
}

function planSet(set: ReplicaSet, chosen: Member[], options: RollingOptions): Step[] {
  const handOver = (text: string, {instance, name}: Member, via: Member) =>
    nestedPlan(text, async () => {
      const now = await replicaSetOf((instance ?? via.instance)!, options)
      const uuid = set.members.find((member) => member.name === name)?.uuid
      return planPromotion(now, instance ? now.named : now.members.find((each) => each.uuid === uuid)!)
    })
  const restart = (member: Member): Step[] => [
    {text: `restart ${member.name}`, run: () => options.restart(member.instance!)},
    {text: `wait until ${member.name} has caught up`, run: (context) => awaitReturn(set, member, context)},
  ]
  const writers = set.members.filter(isWriter)
  const lender = findLender(set)
  const writer = writers[0] ?? lender
  // Those that are down go first, so that the set is never short of two.
  const replicas = chosen
    .filter((member) => member !== writer)
    .toSorted((a, b) => Number(isAnswering(a)) - Number(isAnswering(b)) || Number(isWriter(a)) - Number(isWriter(b)))
  if (!writer || set.members.length === 1 || writers.length > 1) {
    return [...replicas, ...chosen.filter((member) => member === writer)].flatMap(restart)
  }

  const home = lender ?? writer
  const steps = replicas.flatMap(restart)
  if (writers.length === 0) {
    const start = isAnswering(home) ? [] : restart(home)
    steps.unshift(...start, handOver(`give ${home.name} its role back, after an interrupted run`, home, home))
  }
  let holder = writer
  if (chosen.includes(writer)) {
    refuseOtherMasters(set)
    holder = home === writer ? chooseStandIn(set, writer, replicas) : home
    const {text, run} = handOver(`hand the writer's role to ${holder.name}`, holder, writer)
    steps.push({text, run: (context) => (markLender(home), run(context))}, ...restart(writer))
  }
  if (holder !== home) steps.push(handOver(`hand the writer's role back to ${home.name}`, home, home))
  const last = steps.pop()!
  return [...steps, {...last, run: (context) => last.run(context).then(() => forgetLender(set))}]
}

/** Locks the replica sets of the instances, and gives `run` the plan that restarts them one member at a time. */
export async function withRollingPlan<T>(
  instances: Instance[],
  options: RollingOptions,
  run: (plan: Plan) => Promise<T>,
): Promise<T> {
  const names = new Set(instances.map(({name}) => name))
  const plan = {steps: [] as Step[], warnings: [] as string[], result: `restarted ${counted(names.size, 'instance')}`}
  await Promise.all(
    instances.map((instance) =>
      refuseBadRestart(instance, options).catch((error: unknown) => {
        throw error instanceof CtlError ? new CtlError(`${instance.name}: ${error.message}`, error.suggestions) : error
      }),
    ),
  )
  async function planRest([first, ...rest]: Instance[]): Promise<T> {
    if (!first) return run(plan)
    return withSetLock(await replicaSetOf(first, options), (set) => {
      const chosen = set.members.filter(({instance}) => instance && names.delete(instance.name))
      plan.steps.push(...planSet(set, chosen, options))
      if (set.members.length === 1 && isWriter(set.named)) {
        plan.warnings.push(`${first.name} has no replica, so its writes fail while it restarts`)
      }
      return planRest(rest.filter(({name}) => names.has(name)))
    })
  }
  return planRest(instances)
}
