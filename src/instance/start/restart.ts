import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {checkInstance} from '../check/check.js'
import {describeProblem} from '../check/problem.js'
import {stopInstance, type StopOptions} from '../process/stop.js'
import {startInstance, type Started, type StartOptions} from './start.js'

export type Restarted = Omit<Started, 'result'> & {result: Started['result'] | 'restarted'}

/** Throws if `ctl check` would find an error. */
export async function refuseBadRestart(instance: Instance, start: Pick<StartOptions, 'engine' | 'cwd'>): Promise<void> {
  const errors = (await checkInstance(instance, start.engine, start.cwd)).filter(({severity}) => severity === 'error')
  if (errors.length > 0) {
    const causes = errors.map((problem) => `\n    ${describeProblem(problem)}`).join('')
    const suggestions = new Set(errors.flatMap(({suggestion}) => suggestion ?? []))
    throw new CtlError(`nothing was stopped, as it would not start again:${causes}`, [...suggestions])
  }
}

/** Stops an instance and starts it again. If `ctl check` would find an error, the running server is left alone. */
export async function restartInstance(instance: Instance, stop: StopOptions, start: StartOptions): Promise<Restarted> {
  await refuseBadRestart(instance, start)
  const stopped = await stopInstance(instance, stop)
  const started = await startInstance(instance, {...start, isRestart: true})
  if (stopped.result === 'already stopped') return started
  const killed = stopped.result === 'killed' ? 'the old process had to be killed' : undefined
  return {...started, result: 'restarted', detail: started.detail ?? killed}
}
