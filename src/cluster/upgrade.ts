import {CtlError} from '../errors/ctl-error.js'
import {RebalancerPause} from '../instance/rebalancer/pause.js'
import {readStatus} from '../instance/status/status.js'
import {catchUp} from './catch-up.js'
import {askMember, callMember, isAnswering, isWriter, type Answering} from './member.js'
import type {Plan, Step, StepContext} from './plan.js'
import type {ReplicaSet} from './replica-set.js'
import upgradeQuery from './upgrade.lua'

const releaseOf = ({report}: Answering) => /^[\d.]*/.exec(report.version)![0]

/** An older server stops at the first row of a newer schema, so all must be known to be new. */
function requireOneRelease(sets: ReplicaSet[]): void {
  const members = sets.flatMap((set) => set.members)
  const silent = members.find((member) => !isAnswering(member))
  if (silent) {
    throw new CtlError(
      `the server of ${silent.name} is not known: ${silent.failure?.message ?? 'it does not answer'}`,
      ['start it on the new server or, if it is gone for good, retire it with `ctl expel`'],
    )
  }
  const byAge = members
    .filter(isAnswering)
    .toSorted((a, b) => releaseOf(a).localeCompare(releaseOf(b), 'en', {numeric: true}))
  const newest = byAge.at(-1)!
  const old = byAge.filter((member) => releaseOf(member) !== releaseOf(newest))
  if (old.length === 0) return
  const servers = old.map(
    (one) => `${one.name} runs ${one.report.engine === 'bundled' ? 'the bundled engine' : releaseOf(one)}`,
  )
  throw new CtlError(`${newest.name} runs Tarantool ${releaseOf(newest)}, but ${servers.join(', ')}`, [
    'move all to the new server first, with `ctl restart --rolling`',
  ])
}

function stepsFor({named, members}: ReplicaSet, versions: Set<string>): Step[] {
  const [writer, ...rivals] = members.filter(isWriter)
  if (!writer || rivals.length > 0) {
    throw new CtlError(`the set of ${named.name} has ${writer ? 'several writers' : 'no writer'}`, [
      'leave it exactly one, with `ctl promote`',
    ])
  }
  const replicas = members.filter((member) => member !== writer)
  const catchUpAll = async (context: StepContext) => {
    const {vclock} = await askMember(writer)
    for (const replica of replicas) await catchUp(replica, vclock, context)
  }
  const waiting = (text: string) => (replicas.length > 0 ? [{text, run: catchUpAll}] : [])
  const names = replicas.map(({name}) => name).join(', ')
  return [
    ...waiting(`see that ${writer.name} is followed by ${names}`),
    {
      text: `upgrade the schema on ${writer.name}, which is at ${writer.report.schemaVersion ?? 'an unknown version'}`,
      async run({timeoutMs}) {
        await callMember(writer, upgradeQuery, {timeoutMs})
        versions.add((await askMember(writer)).schemaVersion ?? 'unknown')
      },
    },
    ...waiting(`wait until it has reached ${names}`),
    // A later server may refuse to recover from a snapshot of the old schema.
    ...[writer, ...replicas].map((member): Step => ({
      text: `take a snapshot on ${member.name}`,
      run: ({timeoutMs}) => callMember(member, 'box.snapshot()', {timeoutMs}),
    })),
  ]
}

/** With vshard, routers go before storages, and no bucket moves meanwhile. */
export async function planUpgrade(sets: ReplicaSet[]): Promise<Plan> {
  requireOneRelease(sets)
  const local = sets.flatMap(({members}) => members.flatMap(({instance}) => instance ?? []))
  const statuses = await Promise.all(local.map((instance) => readStatus(instance)))
  const storages = local.filter((_, at) => statuses[at]!.sharding?.storage)
  const isStorage = ({members}: ReplicaSet) =>
    Number(members.some(({instance}) => instance && storages.includes(instance)))
  const versions = new Set<string>()
  const steps = sets.toSorted((a, b) => isStorage(a) - isStorage(b)).flatMap((set) => stepsFor(set, versions))
  const plan = {
    steps,
    get result() {
      return `the schema is at ${[...versions].join(' and ')} on every member`
    },
  }
  if (storages.length === 0) return plan
  const pause = new RebalancerPause()
  steps.unshift({text: 'pause the rebalancer', run: ({timeoutMs}) => pause.hold(storages, timeoutMs)})
  steps.push({text: 'resume the rebalancer', run: ({warn}) => pause.release(warn)})
  return Object.assign(plan, {recover: ({warn}: StepContext) => pause.release(warn).then(() => undefined)})
}
