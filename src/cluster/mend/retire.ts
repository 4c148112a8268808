// The steps that take a member out of the config, so that nothing starts it or waits for it again.
import {existsSync, lstatSync, realpathSync, renameSync} from 'node:fs'
import {dirname} from 'node:path'
import type {Config} from '../../config/config.js'
import {findYaml} from '../../config/find-config.js'
import {listInstances, type Instance} from '../../config/instance.js'
import {scriptInstanceName} from '../../config/tt/application.js'
import {readClusterForPaths} from '../../config/tt/member.js'
import {readYamlMap} from '../../config/tt/settings.js'
import {CtlError} from '../../errors/ctl-error.js'
import {callInstance} from '../../instance/control.js'
import {probeLiveness} from '../../instance/process/pid-file.js'
import reloadQuery from '../../instance/reload/member.lua'
import {planReload} from '../../instance/reload/plan.js'
import {syncPath} from '../../system/durable-file.js'
import {nodeAt, plainValue} from '../../yaml/node.js'
import {prepareEdit, preparePlainEdit} from '../cluster-file.js'
import type {Step} from '../plan.js'
import type {SetInFile} from '../replica-set.js'

export function leavingClusterConfig({path, keys}: SetInFile, key: string): Step {
  const {tree} = readClusterForPaths(path)
  for (const role of ['leader', 'bootstrap_leader']) {
    const node = nodeAt(tree, ...keys, role)
    if (node && plainValue(node) === key) {
      throw new CtlError(`${path} has ${key} as ${role}`, ['name another there first'])
    }
  }
  return {
    text: `remove ${key} from ${path}`,
    run: prepareEdit(path, [{keys: [...keys, 'instances', key], value: undefined}]),
  }
}

/** All that run from the file, as routers and other shards know the members too. */
export async function reloadingOthers(config: Config, path: string, except: Instance | undefined): Promise<Step[]> {
  const running = listInstances(config).filter(
    (one) => one.launch.path === path && one.name !== except?.name && probeLiveness(one).state === 'alive',
  )
  for (const one of running) {
    if (!(await planReload(one))?.stepsDown) continue
    throw new CtlError(`${path} has an edit that would make ${one.name} read-only`, ['apply or undo that first'])
  }
  return running.map((one) => ({
    text: `reload ${one.name}`,
    async run({timeoutMs}) {
      const {refusal} = await callInstance<{refusal?: string}>(one, reloadQuery, {timeoutMs})
      if (refusal !== undefined) throw new CtlError(refusal, ['mend that, then run this again'])
    },
  }))
}

function renamingScript({name, config, launch: {path}}: Instance): Step {
  const retired = `${path}.expelled`
  if (existsSync(retired)) throw new CtlError(`${retired} exists`, ['move it out of the way'])
  const runsIt = ({launch}: Instance) => existsSync(launch.path) && realpathSync(launch.path) === realpathSync(path)
  const sharer =
    !lstatSync(path).isSymbolicLink() && listInstances(config).find((one) => one.name !== name && runsIt(one))
  if (sharer) throw new CtlError(`${sharer.name} runs ${path} too`, [`give ${sharer.name} a script of its own first`])
  return {
    text: `rename ${path} to ${retired}`,
    run() {
      renameSync(path, retired)
      syncPath(dirname(path))
      return Promise.resolve()
    },
  }
}

/** Takes it off its application's list or, where a script makes the instance, renames that. */
export function unlisting(instance: Instance): Step[] {
  const {name, launch, workDir} = instance
  const own = name.split(':')[1]
  if (instance.config.kind !== 'tt' || own === undefined) {
    return existsSync(launch.path) ? [renamingScript(instance)] : []
  }
  const path = findYaml(workDir, 'instances')
  const keys = Object.keys(path === undefined ? {} : readYamlMap(path))
  const listed = keys.filter((key) => (launch.kind === 'cluster' ? key : scriptInstanceName(key)) === own)
  if (path === undefined || listed.length === 0) return []
  const edits = listed.map((key) => ({keys: [key], value: undefined}))
  const edit = preparePlainEdit(path, edits)
  const run: Step['run'] = async ({warn}) => {
    await edit()
    if (listed.length === keys.length) warn(`${path} names no instance now: remove the application from this host`)
  }
  return [{text: `remove ${own} from ${path}`, run}]
}
