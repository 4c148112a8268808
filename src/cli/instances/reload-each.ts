import type {Config} from '../../config/config.js'
import type {Instance} from '../../config/instance.js'
import {CtlError, UnreachableError} from '../../errors/ctl-error.js'
import {ControlError} from '../../instance/control.js'
import {planReload, type ReloadPlan} from '../../instance/reload/plan.js'
import {forEachInstance, reportInstanceFailure, type Outcome} from './each-instance.js'

interface Options {
  /** Whether an instance that is not running is passed over, instead of being a failure. */
  skipsStopped: boolean
  onDone: (name: string, outcome: Outcome) => void
}

/**
 * Checks every instance before it changes any, and reloads none from a file that one of them cannot take. A writer
 * that steps down goes first, as its successor must wait for that, and for its last rows.
 */
export async function reloadEach(config: Config, names: string[], {skipsStopped, onDone}: Options) {
  const refusedBy = new Map<string, string>()
  const planned = await forEachInstance(config, names, async (instance) => {
    try {
      return {instance, plan: await planReload(instance)}
    } catch (error) {
      if (!(error instanceof ControlError)) refusedBy.set(instance.launch.path, instance.name)
      throw error
    }
  })

  const steppingDown = planned.filter((entry) => 'plan' in entry && entry.plan?.stepsDown)
  let opening: Promise<unknown> = Promise.resolve()

  /** In turn, as each takes the lock of its set. */
  async function stepUp(instance: Instance, {predecessors = [], apply}: ReloadPlan): Promise<string[]> {
    const {afterPredecessors} = await import('../../cluster/switchover/by-hand.js')
    const closed = steppingDown.map(({name}) => name)
    const opened = opening.then(() => afterPredecessors(instance, {predecessors, closed}, apply))
    opening = opened.catch(() => undefined)
    return opened
  }

  async function apply(instance: Instance, plan: ReloadPlan | undefined): Promise<Outcome & {changed?: string[]}> {
    const {name, launch} = instance
    if (!plan && skipsStopped) return {result: 'not running'}
    if (!plan) throw new UnreachableError(`${name} is not running`, [`run \`ctl start ${name}\``])
    const critic = launch.kind === 'cluster' ? refusedBy.get(launch.path) : undefined
    if (critic) throw new CtlError(`not reloaded, as the config is wrong for ${critic}`, ['mend it, then reload again'])
    const changed = await (plan.predecessors?.length ? stepUp(instance, plan) : plan.apply())
    const detail = changed.length > 0 ? `changed ${changed.join(', ')}` : 'no option changed'
    return {result: 'reloaded', detail, changed}
  }

  async function finish(entry: (typeof planned)[number]) {
    if ('error' in entry) return entry
    const {name, instance, plan} = entry
    try {
      const outcome = await apply(instance, plan)
      onDone(name, outcome)
      return {name, ...outcome}
    } catch (error) {
      return reportInstanceFailure(name, error)
    }
  }

  const first = new Map(steppingDown.map((entry) => [entry, finish(entry)]))
  await Promise.all(first.values())
  return Promise.all(planned.map((entry) => first.get(entry) ?? finish(entry)))
}
