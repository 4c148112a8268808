import type {Config} from '../../config/config.js'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {ControlError} from '../../instance/control.js'
import {planReload, type ReloadPlan} from '../../instance/reload/plan.js'
import {askRunning} from '../../instance/settings/running.js'
import {forEachInstance, reportInstanceFailure, type Outcome} from './each-instance.js'

interface Options {
  /** Whether an instance that is not running is passed over, instead of being a failure. */
  skipsStopped: boolean
  onDone: (name: string, outcome: Outcome) => void
}

/**
 * Checks every instance before it changes any, and reloads none from a file that one of them cannot take. A writer
 * that steps down goes first, so that its replica set never has two.
 */
export async function reloadEach(config: Config, names: string[], {skipsStopped, onDone}: Options) {
  const refusedBy = new Map<string, string>()
  const planned = await forEachInstance(config, names, async (instance) => {
    try {
      return {instance, plan: await planReload(instance)}
    } catch (error) {
      if (!(error instanceof ControlError)) refusedBy.set(instance.launch.path, instance.name)
      else if (skipsStopped && error.reason === 'absent') return {instance, plan: undefined}
      throw error
    }
  })
  const stillWriting = new Map<string | undefined, string>()

  async function apply(instance: Instance, plan: ReloadPlan): Promise<Outcome & {changed: string[]}> {
    const critic = instance.launch.kind === 'cluster' ? refusedBy.get(instance.launch.path) : undefined
    if (critic) throw new CtlError(`not reloaded, as the config is wrong for ${critic}`, ['mend it, then reload again'])
    const writer = stillWriting.get(plan.replicaSet)
    if (writer) throw new CtlError(`not reloaded, as ${writer} still takes writes`, [`reload or stop ${writer} first`])
    try {
      const changed = await plan.apply()
      return {
        result: 'reloaded',
        detail: changed.length > 0 ? `changed ${changed.join(', ')}` : 'no option changed',
        changed,
      }
    } catch (error) {
      const isWriter =
        plan.stepsDown &&
        (await askRunning(instance).then(
          (running) => running.isWriter,
          () => true,
        ))
      if (isWriter) stillWriting.set(plan.replicaSet, instance.name)
      throw error
    }
  }

  async function finish(entry: (typeof planned)[number]) {
    if ('error' in entry) return entry
    const {name, instance, plan} = entry
    try {
      const outcome = plan ? await apply(instance, plan) : {result: 'not running'}
      onDone(name, outcome)
      return {name, ...outcome}
    } catch (error) {
      return reportInstanceFailure(name, error)
    }
  }

  const first = new Map(
    planned.filter((entry) => 'plan' in entry && entry.plan?.stepsDown).map((entry) => [entry, finish(entry)]),
  )
  await Promise.all(first.values())
  return Promise.all(planned.map((entry) => first.get(entry) ?? finish(entry)))
}
