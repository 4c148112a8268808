import {CtlError} from '../errors/ctl-error.js'
import {nearestName} from '../errors/nearest-name.js'
import {isValues, leavesIn, nodeAt, plainValue, type Value, type Values} from '../yaml/node.js'
import {Findings, refuseCentralStorage, scopesAround, settingsInFiles, type Cluster, type Member} from './cluster.js'
import {withDefaults, type Feature} from './defaults.js'
import {checkReplicaSet} from './replica-set-rules.js'
import {merge, type Origin, type Tree} from './setting-tree.js'
import {expandTemplates} from './templates.js'
import {settingsInVariables} from './variables.js'

export type {Origin, Value, Values}

export interface Effective {
  member: Member
  /** What `require('config'):get()` gives, with null for `box.NULL`. */
  values: Values
  /** By dotted path, of every scalar, list and empty map. A list is one value. */
  origins: Map<string, Origin>
  /** The replica set's own keys, which are not among the values. */
  leader: string | undefined
  bootstrapLeader: string | undefined
  tree: Tree
  /** The nodes of the tree that hold something from `config.context`. */
  fromContext: Set<Tree>
}

export interface EffectiveOptions {
  env: NodeJS.ProcessEnv
  /** Where the server starts, before it moves to `process.work_dir`. */
  cwd: string
  features?: readonly Feature[] | undefined
  /** As `get(path, {instance = name})` sees it: no `TT_*` variable counts, and the replica set is not checked. */
  asPeer?: boolean
  /** The only sections whose defaults are wanted. */
  sections?: readonly string[]
}

function findMember({members, path}: Cluster, name: string): Member {
  const member = members.find((each) => each.name === name)
  if (member) return member
  const names = members.map((each) => each.name)
  const nearest = nearestName(name, names)
  throw new CtlError(`${path} has no instance ${name}`, [
    nearest ? `did you mean ${nearest}?` : `it has ${names.join(', ')}`,
  ])
}

/** One instance's settings. Throws a ProblemsError for a bad variable or template, or a replica set that cannot work. */
export function effectiveConfig(cluster: Cluster, name: string, options: EffectiveOptions): Effective {
  const member = findMember(cluster, name)
  const findings = new Findings(cluster.isLenient)
  const {report} = findings
  const variables = options.asPeer ? {} : options.env
  const given = [
    settingsInVariables(variables, 'fall back', report),
    settingsInFiles(cluster, member),
    settingsInVariables(variables, 'override', report),
  ].reduce(merge)
  refuseCentralStorage(given)
  findings.throwIfAny()
  const {tree, fromContext} = expandTemplates(withDefaults(given, options.features ?? [], options.sections), member, {
    ...options,
    report,
  })
  if (!options.asPeer && !cluster.isLenient) {
    for (const problem of checkReplicaSet(cluster, member, tree)) report(problem)
    // A server works out its peers' settings too, and fails if it cannot.
    for (const peer of cluster.members.filter(({replicaSet}) => replicaSet === member.replicaSet)) {
      expandTemplates(settingsInFiles(cluster, peer), peer, {...options, report})
    }
  }
  findings.throwIfAny()
  const ofSet = (key: string) => {
    const value = nodeAt(scopesAround(cluster, member)[2], key)?.value
    return typeof value === 'string' ? value : undefined
  }
  return {
    member,
    values: plainValue(tree) as Values,
    get origins() {
      return new Map(leavesIn(tree).map(([path, node]) => [path.join('.'), node.keyPlace ?? node.place]))
    },
    leader: ofSet('leader'),
    bootstrapLeader: ofSet('bootstrap_leader'),
    tree,
    fromContext,
  }
}

export function valueAt(values: Values, dottedPath: string): Value | undefined {
  let value: Value | undefined = values
  for (const key of dottedPath.split('.')) value = isValues(value) && Object.hasOwn(value, key) ? value[key] : undefined
  return value
}
