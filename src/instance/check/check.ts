import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {ProblemsError} from '../../yaml/problem.js'
import {checkSocketPath} from '../control.js'
import {askServerPaths, predictPaths} from '../data/actual-paths.js'
import {refuseLossyStart} from '../data/data-files.js'
import {refuseLeavingData} from '../data/known-data.js'
import {engineFor} from '../start/start.js'
import {checkMember} from './member.js'
import {checkFolders} from './folders.js'
import {fromYaml, type Problem} from './problem.js'
import {checkScript} from './script.js'

async function collect(step: () => Problem[] | Promise<Problem[]>): Promise<Problem[]> {
  try {
    return await step()
  } catch (error) {
    if (error instanceof ProblemsError) return error.problems.map((problem) => fromYaml(problem, 'error'))
    if (!(error instanceof CtlError)) throw error
    return [{severity: 'error', message: error.message, suggestion: error.suggestions[0]}]
  }
}

/** Finds whatever would make a start fail and can be seen without running the script. */
export async function checkInstance(instance: Instance, engineFlag?: Engine, cwd?: string): Promise<Problem[]> {
  const checkLaunch = instance.launch.kind === 'script' ? checkScript : checkMember
  const problems = [
    ...(await collect(() => (instance.problem ? Promise.reject(instance.problem) : []))),
    ...(await collect(() => checkLaunch(instance, engineFor(instance, engineFlag)))),
    ...(await collect(() => checkFolders(instance, predictPaths(instance)))),
    ...(await collect(async () => (refuseLeavingData(instance, cwd, await askServerPaths(instance)), []))),
    ...(await collect(() => (refuseLossyStart(instance), []))),
    ...(await collect(() => (checkSocketPath(instance), []))),
  ]
  // A script that cannot be read fails more than one step in the same way.
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()]
}
