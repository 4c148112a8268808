import {isDeepStrictEqual} from 'node:util'
import {callTarget} from '../../console/channel.js'
import {describeTarget, type Target} from '../../console/target.js'
import {CtlError, UnreachableError} from '../../errors/ctl-error.js'
import {describeBuckets, rangesOf, takeCensus, type Census} from '../../history/bucket-census.js'
import {counted} from '../../print/text/counts.js'
import {waitFor, type Plan, type Step, type StepContext} from '../plan.js'
import routerQuery from './router.lua'

/** How long the router waits for one master in one look. */
const LOOK_SECONDS = 2

type Waiting = Pick<StepContext, 'signal' | 'timeoutMs'>

interface Count {
  bucketCount: number
  /** `rows` also counts the buckets that are on their way in or out. */
  shards: {name: string; weight: number; owned: number[]; rows?: number; fault?: string}[]
}

function ask<Answer>(router: Target, request: object, {timeoutMs}: Waiting, seconds = LOOK_SECONDS): Promise<Answer> {
  const argument = {...request, seconds}
  return callTarget(router, routerQuery, {argument, timeoutMs: timeoutMs + 10_000 * LOOK_SECONDS})
}

/** The shards are asked one after another, so a fault counts only if nothing moves and two looks agree. */
async function countBuckets(router: Target, waiting: Waiting): Promise<Census & {count: Count}> {
  let last: (Census & {count: Count}) | undefined
  await waitFor(async () => {
    const count = await ask<Count>(router, {action: 'count'}, waiting)
    const silent = count.shards.find(({fault}) => fault !== undefined)
    if (silent) {
      return new CtlError(`the master of ${silent.name} does not answer the router: ${silent.fault!}`, [
        'start every storage; the user of iproto.advertise.sharding needs the role "sharding"',
      ])
    }
    const shards = count.shards.map(({name, owned}) => ({name, buckets: new Map(owned.map((id) => [id, 'active']))}))
    const isSteady =
      isDeepStrictEqual(count, last?.count) && count.shards.every(({rows, owned}) => rows === owned.length)
    last = {...takeCensus(shards, count.bucketCount), count}
    if (isSteady || last.faults.length === 0) return undefined
    return new CtlError(`buckets are moving, and ${last.faults.join('; ')}`, ['run this again once they have settled'])
  }, waiting)
  return last!
}

function notWhole({faults, missing}: Census): CtlError {
  return new CtlError(`the cluster has buckets, but ${faults.join('; ')}`, [
    faults.length === 1 && missing.length > 0
      ? 'if a bootstrap was cut short, --force creates the rest, empty; if a shard has lost its data, restore it instead'
      : 'check that all instances have the same bucket_count, and that no shard was restored alone',
  ])
}

/** They go to the emptiest shard, and the rebalancer evens that out. */
function creatingMissing(router: Target, {missing, count}: Census & {count: Count}): Step {
  const {name} = count.shards.filter(({weight}) => weight > 0).sort((a, b) => a.owned.length - b.owned.length)[0]!
  return {
    text: `create ${describeBuckets(missing)} on ${name}`,
    async run(context) {
      for (const [first, last] of rangesOf(missing)) {
        const request = {action: 'create', shard: name, first, count: last - first + 1}
        await ask(router, request, context, context.timeoutMs / 1000)
      }
    },
  }
}

function discovering(routers: Target[]): Step {
  const obstacle = async (router: Target, context: Waiting) => {
    const {unknown} = await ask<{unknown: number}>(router, {action: 'discover'}, context)
    if (unknown === 0) return undefined
    return new CtlError(`${describeTarget(router)} has not found ${counted(unknown, 'bucket')}`, ['read its log'])
  }
  return {
    text: `have ${routers.map(describeTarget).join(', ')} find the buckets`,
    run: (context) => Promise.all(routers.map((router) => waitFor(() => obstacle(router, context), context))),
  }
}

async function routersAmong(targets: Target[], waiting: Waiting): Promise<Target[]> {
  const isRouter = (target: Target) =>
    ask(target, {action: 'greet'}, waiting).catch((error: unknown) => {
      if (targets.length > 1 && error instanceof UnreachableError) return undefined
      throw error
    })
  const answers = await Promise.all(targets.map(isRouter))
  const routers = targets.filter((_, at) => answers[at])
  if (routers.length > 0) return routers
  throw new CtlError(`no vshard router runs among ${targets.map(describeTarget).join(', ')}`, [
    "start the application, or give a router's address",
  ])
}

/** vshard takes a cluster with any bucket for bootstrapped, so the buckets are counted before and after. */
export async function planBootstrap(targets: Target[], options: {force: boolean; timeoutMs: number}): Promise<Plan> {
  const waiting = {signal: new AbortController().signal, timeoutMs: options.timeoutMs}
  const routers = await routersAmong(targets, waiting)
  const router = routers[0]!
  const before = await countBuckets(router, waiting)
  const {bucketCount, missing, faults, count} = before
  const whole = `${counted(bucketCount, 'bucket')} on ${counted(count.shards.length, 'shard')}, each exactly once`
  if (faults.length === 0) return {steps: [], result: `already bootstrapped: ${whole}`}
  const isNew = count.shards.every(({rows}) => rows === 0)
  if (!isNew && !(options.force && faults.length === 1 && missing.length > 0)) throw notWhole(before)
  const creatingAll: Step = {
    text: `create ${counted(bucketCount, 'bucket')} on ${count.shards.map(({name}) => name).join(', ')}`,
    run: (context) => ask(router, {action: 'bootstrap'}, context, context.timeoutMs / 1000),
  }
  const counting: Step = {
    text: 'count the buckets of every shard',
    async run(context) {
      const after = await countBuckets(router, context)
      if (after.faults.length > 0) throw notWhole(after)
    },
  }
  const steps = [isNew ? creatingAll : creatingMissing(router, before), counting, discovering(routers)]
  return {steps, result: `bootstrapped: ${whole}`}
}
