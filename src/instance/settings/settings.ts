import {scopesAround} from '../../cluster-config/cluster.js'
import type {Engine} from '../../config/engine/engines.js'
import type {ClusterLaunch, Instance} from '../../config/instance.js'
import {leavesIn, nodeAt, plainValue, type Node, type Value} from '../../yaml/node.js'
import {ControlError} from '../control.js'
import {engineFor} from '../start/start.js'
import {readMember} from './member.js'
import {askIfRunning, staleOptions, type Running} from './running.js'
import {readScriptSettings} from './script.js'
import {maskSecrets} from './secrets.js'
import type {Source} from './source.js'

export interface Settings {
  values: Value
  /** By dotted path. A list is one value. */
  rows: {path: string; value: Value; source: Source}[]
  /** The options of which the running server holds another value. */
  stale: string[]
  warnings: string[]
}

interface Found extends Pick<Settings, 'stale'> {
  tree: Node<Source>
  fromContext?: Set<Node<Source>>
  /** The replica set's own keys. */
  beside?: [string[], Node<Source>][]
  warnings?: string[]
}

async function readMemberSettings(
  instance: Instance,
  launch: ClusterLaunch,
  engine: Engine,
  running?: Running,
): Promise<Found> {
  const {cluster, effective, warnings, refusal} = await readMember(instance, launch, engine, running?.env)
  const replicaSet = scopesAround(cluster, effective.member)[2]
  const unseen = Object.keys(process.env).filter(
    (name) => running && /^TT_(?!CLI_)/.test(name) && running.env[name] !== (launch.env[name] ?? process.env[name]),
  )
  return {
    ...effective,
    beside: ['leader', 'bootstrap_leader'].flatMap((key) =>
      nodeAt(replicaSet, key) ? leavesIn(nodeAt(replicaSet, key)!, [key]) : [],
    ),
    stale: running ? staleOptions(effective, running) : [],
    warnings: [
      ...[...warnings, ...(refusal ? [refusal] : [])].map(({where, message}) => `${where}: ${message}`),
      ...unseen.map((name) => `it runs with the variables of its start, so your ${name} counts only after a restart`),
    ],
  }
}

/** What an instance's files and variables give it now. The variables are the server's own, if it runs. */
export async function readSettings(
  instance: Instance,
  options: {engine?: Engine | undefined; showsSecrets: boolean},
): Promise<Settings> {
  const {launch, config} = instance
  if (instance.problem && launch.kind === 'script') throw instance.problem
  const unanswered: string[] = []
  const running = await askIfRunning(instance).catch((error: unknown) => {
    if (!(error instanceof ControlError)) throw error
    unanswered.push(`${error.message}; these are the settings of a new start`)
    return undefined
  })
  const found: Found =
    launch.kind === 'script'
      ? readScriptSettings(instance, launch, running)
      : await readMemberSettings(
          instance,
          launch,
          running?.isBundled && !options.engine ? 'bundled' : engineFor(instance, options.engine),
          running,
        )
  const tree = options.showsSecrets ? found.tree : maskSecrets(found.tree, found.fromContext)
  const rows = [...leavesIn(tree), ...(found.beside ?? [])].map(([path, node]) => {
    const source = node.keyPlace ?? node.place
    const isFromCtl = source.kind === 'env' && source.name in launch.env
    return {path: path.join('.'), value: plainValue(node), source: isFromCtl ? {...source, setBy: config.path} : source}
  })
  return {
    values: plainValue(tree),
    rows: rows.sort((a, b) => (a.path < b.path ? -1 : 1)),
    stale: found.stale,
    warnings: [...unanswered, ...(found.warnings ?? [])],
  }
}
