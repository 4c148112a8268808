import {statSync} from 'node:fs'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {planMemberReload, reloadMember} from './member.js'
import {reloadConfiguration} from './defaults.js'
import {askIfRunning} from '../settings/running.js'

export interface ReloadPlan {
  /** It is a writer that is to become read-only, for which the others must wait. */
  stepsDown?: boolean
  /** If it is to start taking writes: the members of its cluster config that must have stopped by then. */
  predecessors?: string[]
  /** Returns the options that changed. */
  apply: () => Promise<string[]>
}

const modifiedMs = (path: string) => statSync(path, {throwIfNoEntry: false})?.mtimeMs ?? 0

async function reloadScript(instance: Instance): Promise<string[]> {
  const {name, launch, pidFile} = instance
  const changed = await reloadConfiguration(instance)
  if (modifiedMs(launch.path) <= modifiedMs(pidFile)) return changed
  throw new CtlError(`${name} took the config's defaults, but ${launch.path} has changed since it started`, [
    `run the new script with \`ctl restart ${name}\``,
  ])
}

/** Checks that an instance can take its files as they are now. Nothing changes until `apply`. Undefined if it is stopped. */
export async function planReload(instance: Instance): Promise<ReloadPlan | undefined> {
  const {name, launch, config, problem} = instance
  // With such a problem, the socket's path is only a guess.
  const running = await askIfRunning(instance).catch((error: unknown) => {
    throw problem ?? error
  })
  if (!running) {
    if (problem) throw problem
    return undefined
  }
  if (launch.kind === 'cluster') {
    const plan = await planMemberReload(instance, launch, running)
    return {stepsDown: plan.stepsDown, predecessors: plan.predecessors, apply: () => reloadMember(instance, plan)}
  }
  if (config.kind === 'tarantoolctl') return {apply: () => reloadScript(instance)}
  // A script of a tt environment has no settings that can change as it runs, so it is either up to date or not.
  const files = [launch.path, config.path, launch.env.TARANTOOL_CFG ?? launch.path]
  const edited = files.find((path) => modifiedMs(path) > modifiedMs(instance.pidFile))
  if (edited === undefined) return {apply: () => Promise.resolve([])}
  throw new CtlError(`${name} has no config to reload: ${edited} has changed, and is read only at the start`, [
    `run \`ctl restart ${name}\``,
  ])
}
