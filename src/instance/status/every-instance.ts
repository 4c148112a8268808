import {existsSync} from 'node:fs'
import type {Config} from '../../config/config.js'
import {findInstances, listInstances, type Instance} from '../../config/instance.js'
import {callInstance, ControlError} from '../control.js'
import {probeLiveness} from '../process/pid-file.js'
import scriptQuery from './script.lua'

const ANSWER_TIMEOUT_MS = 1000

/** Two configs may share a folder of pid files, and a server whose script is still there is the other one's. */
async function runsWithoutScript(instance: Instance): Promise<boolean> {
  if (probeLiveness(instance).state !== 'alive') return false
  try {
    const script = await callInstance<string | undefined>(instance, scriptQuery, {timeoutMs: ANSWER_TIMEOUT_MS})
    return !script || !existsSync(script)
  } catch (error) {
    if (error instanceof ControlError) return true
    throw error
  }
}

/** Every instance that has a script, and every one that still runs although its script is gone, by name. */
export async function everyInstance(config: Config): Promise<Instance[]> {
  const scripted = listInstances(config)
  const known = new Set(scripted.map(({name}) => name))
  const others = config.catalog
    .namesWithSocket()
    .flatMap((name) => (known.has(name) ? [] : findInstances(config, name)))
  const runs = await Promise.all(others.map(runsWithoutScript))
  return [...scripted, ...others.filter((_, at) => runs[at])].sort((a, b) => (a.name < b.name ? -1 : 1))
}
