import {Sampler} from '../../cluster/watch/sampler.js'
import {loadConfig} from '../../config/config.js'
import {resolveAll, type Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {everyInstance} from '../../instance/status/every-instance.js'
import {configFlag} from '../flags/config.js'
import {secondsFlag} from '../flags/seconds.js'

const RELIST_INTERVAL_MS = 5000

export const samplerFlags = {
  ...configFlag,
  timeout: secondsFlag({default: 2, summary: 'How long a server may take to answer'}),
}

async function findInstances(names: unknown[], path: string | undefined): Promise<Instance[]> {
  const config = await loadConfig(path)
  return names.length === 0 ? everyInstance(config) : resolveAll(config, names)
}

/** A sampler of the named instances, or of all. It follows the config, and keeps its list while that is broken. */
export async function openSampler(
  argv: unknown[],
  flags: {config?: string | undefined; timeout: number},
  onConfigProblem: (problem: string | undefined) => void,
): Promise<Sampler> {
  const find = () => findInstances(argv, flags.config)
  let instances = await find()
  let listedMs = performance.now()
  let problem: string | undefined
  const relist = async () => {
    const before = problem
    try {
      instances = await find()
      problem = undefined
    } catch (error) {
      if (!(error instanceof CtlError)) throw error
      problem = `the list of instances stays as it was: ${error.message}`
    }
    if (problem !== before) onConfigProblem(problem)
  }
  const list = async () => {
    if (performance.now() - listedMs >= RELIST_INTERVAL_MS) {
      listedMs = performance.now()
      await relist()
    }
    return instances
  }
  return new Sampler(list, Math.max(1, flags.timeout * 1000))
}
