import {dirname, resolve} from 'node:path'
import {readYamlTree} from '../yaml/file.js'
import {childrenOf, itemsOf, leavesIn, nodeAt, type Key, type Node, type Place} from '../yaml/node.js'
import {ProblemsError, type Problem} from '../yaml/problem.js'
import {holds} from './condition.js'
import {glob} from './glob.js'
import {ANYTHING, list, map, record, text, type OptionType} from './option-types.js'
import {OPTIONS} from './options.js'
import {emptyTree, formatOrigin, merge, problemAt, without, type Scope, type Tree} from './setting-tree.js'
import {describeValue, validate} from './validate.js'

export interface Member {
  name: string
  replicaSet: string
  group: string
}

export interface Cluster {
  path: string
  members: Member[]
  /** All the files and their true conditional sections, merged. */
  tree: Tree
  isLenient: boolean
  /** What Tarantool accepts, though it is hardly what was meant. */
  warnings: Problem[]
}

export interface ReadOptions {
  /** Called only if a conditional section asks. */
  serverVersion: () => string
  /**
   * For finding an instance's files when the server judges the config itself: unknown keys, wrong values and missing
   * context pass, here and in `effectiveConfig`, unless they are in an option that holds a path.
   */
  isLenient?: boolean | undefined
}

const PATH_OPTION = /^(process\.(work_dir|pid_file)|console\.socket|(wal|snapshot|vinyl)\.dir|log\.(to|file))$/

/** Gathers problems, and throws those that matter. */
export class Findings {
  private readonly problems = new Map<string, Problem>()

  constructor(private readonly isLenient: boolean) {}

  readonly report = (problem: Problem, path = ''): void => {
    if (!this.isLenient || PATH_OPTION.test(path)) this.problems.set(`${problem.where} ${problem.message}`, problem)
  }

  throwIfAny(): void {
    if (this.problems.size > 0) throw new ProblemsError([...this.problems.values()])
  }
}

/** For each scope, the key that holds the next one, and its other keys that are no options of an instance. */
const LEVELS: {scope: Scope; below?: string; own: Record<string, OptionType>}[] = [
  {scope: 'global', below: 'groups', own: {include: list(text())}},
  {scope: 'group', below: 'replicasets', own: {}},
  {scope: 'replicaset', below: 'instances', own: {leader: text(), bootstrap_leader: text()}},
  {scope: 'instance', own: {}},
]

const NAME = /^[a-z][a-z0-9_-]{0,62}$/
const inFile = (scope: Scope) => (place: Place) => ({kind: 'file' as const, ...place, scope})
const omit = (node: Node, key: Key): Node => ({
  ...node,
  value: new Map([...childrenOf(node)].filter(([each]) => each !== key)),
})

function validateScope(node: Node, depth: number, name: string, findings: Findings): Tree {
  const {report} = findings
  const {scope, below = '', own} = LEVELS[depth]!
  const walk = {
    originOf: inFile(scope),
    report,
    otherKeys: depth === 0 ? [below, 'conditional'] : [below].filter(Boolean),
  }
  if (!(node.value instanceof Map) && !(Array.isArray(node.value) && node.value.length === 0)) {
    const advice = node.value === '' ? 'write {} for one with no options of its own' : 'write it as "key: value" lines'
    report(problemAt(walk.originOf(node.place), `${name} must be a map, but is ${describeValue(node.value)}`, advice))
  }
  const tree = validate(omit(node, below), record({...Object.fromEntries(OPTIONS.fields), ...own}), walk)
  const inner = nodeAt(node, below)
  if (!inner) return tree
  const names = validate(
    {...inner, value: inner.value instanceof Map ? new Map() : inner.value},
    map(ANYTHING),
    walk,
    below,
  )
  const entries = [...childrenOf(inner)].map(([key, child]): [string, Tree] => {
    const what = `the ${LEVELS[depth + 1]!.scope} ${key}`
    if (typeof key !== 'string' || !NAME.test(key)) {
      const advice = 'use up to 63 lowercase letters, digits, - and _, starting with a letter'
      report(
        problemAt(walk.originOf(child.keyPlace ?? child.place), `${what} has a name that Tarantool refuses`, advice),
      )
    }
    return [String(key), validateScope(child, depth + 1, what, findings)]
  })
  childrenOf(tree).set(below, {...names, value: new Map(entries)})
  return tree
}

function isTrue(section: Node, options: ReadOptions): boolean {
  const condition = nodeAt(section, 'if')
  const place = inFile('global')((condition ?? section).place)
  const advice = 'write it like this: if: tarantool_version >= 3.2.0'
  if (typeof condition?.value !== 'string') {
    throw new ProblemsError([problemAt(place, 'a conditional section needs "if" with a condition', advice)])
  }
  try {
    return holds(condition.value, options.serverVersion)
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error
    throw new ProblemsError([problemAt(place, `cannot read this condition: ${error.message}`, advice)])
  }
}

function readOneFile(path: string, options: ReadOptions, findings: Findings): Tree {
  const {root, problems} = readYamlTree(path, 'tarantool')
  for (const problem of problems) findings.report(problem)
  if (!root || root.value === null) return emptyTree()
  const conditional = nodeAt(root, 'conditional')
  if (!conditional) {
    return validateScope(root.value instanceof Map ? omit(root, 'conditional') : root, 0, 'the config', findings)
  }
  validate(conditional, list(ANYTHING), {originOf: inFile('global'), report: findings.report}, 'conditional')
  const sections = itemsOf(conditional).filter((section) => isTrue(section, options))
  return [omit(root, 'conditional'), ...sections.map((section) => omit(section, 'if'))]
    .map((node) => validateScope(node, 0, 'the config', findings))
    .reduce(merge)
}

export function refuseCentralStorage(tree: Tree): void {
  for (const key of ['etcd', 'storage']) {
    const [first] = [...childrenOf(nodeAt(tree, 'config', key)).values()].filter(({value}) => value !== null)
    if (!first) continue
    const message = `config.${key} keeps the configuration outside the file, which ctl does not support`
    const advice = 'save it as a file (`tt cluster show URI` prints it), or manage this application with tt'
    throw new ProblemsError([problemAt(first.keyPlace ?? first.place, message, advice)])
  }
}

function listMembers(tree: Tree, {report}: Findings): Member[] {
  const seen = new Map<string, Tree>()
  function namedIn(parent: Tree, key: string, owner: string): [string, Tree][] {
    const entries = [...childrenOf(nodeAt(parent, key))]
    if (entries.length === 0) {
      report(problemAt(parent.keyPlace ?? parent.place, `${owner} has no ${key}`, `add ${key} to it, or remove it`))
    }
    return entries.map(([name, node]) => {
      const first = seen.get(`${key} ${name}`)
      const message =
        first && `two ${key} are called ${name}; the other is at ${formatOrigin(first.keyPlace ?? first.place)}`
      if (message) report(problemAt(node.keyPlace ?? node.place, message, 'rename one of them'))
      seen.set(`${key} ${name}`, node)
      return [String(name), node]
    })
  }
  return [...childrenOf(nodeAt(tree, 'groups'))].flatMap(([group, groupNode]) =>
    namedIn(groupNode, 'replicasets', `the group ${group}`).flatMap(([replicaSet, setNode]) =>
      namedIn(setNode, 'instances', `the replicaset ${replicaSet}`).map(([name]) => ({
        name,
        replicaSet,
        group: String(group),
      })),
    ),
  )
}

/** Reads, includes, applies conditional sections and validates. Throws a ProblemsError with file:line:column. */
export function readCluster(path: string, options: ReadOptions): Cluster {
  const isLenient = options.isLenient ?? false
  const findings = new Findings(isLenient)
  const warnings: Problem[] = []
  const done = new Set<string>()
  let tree = emptyTree()
  function add(file: string): void {
    if (done.has(resolve(file))) return
    done.add(resolve(file))
    const own = readOneFile(file, options, findings)
    tree = merge(tree, without(own, 'include'))
    for (const {value, place} of itemsOf(nodeAt(own, 'include'))) {
      if (typeof value !== 'string') continue
      const files = glob(resolve(dirname(file), value))
      if (files.length === 0) {
        warnings.push(problemAt(place, `no file matches ${value}`, 'correct the path, or remove it'))
      }
      files.forEach(add)
    }
  }
  add(path)
  for (const [keys, {place}] of leavesIn(tree)) {
    const path = keys.slice(0, keys.indexOf('<<') + 1).join('.')
    if (path === '' || warnings.at(-1)?.message.startsWith(`${path} `)) continue
    warnings.push(
      problemAt(place, `${path} stays a key called <<, as Tarantool has no merge keys`, 'write the values out'),
    )
  }
  refuseCentralStorage(tree)
  findings.throwIfAny()
  const members = listMembers(tree, findings)
  findings.throwIfAny()
  if (members.length === 0) {
    const message = childrenOf(tree).size === 0 ? 'the file is empty' : 'the config names no instance'
    throw new ProblemsError([{where: path, message, advice: 'add one, under groups: G: replicasets: R: instances:'}])
  }
  return {path, members, tree, isLenient, warnings}
}

/** The global scope, the group, the replica set and the instance. */
export function scopesAround({tree}: Cluster, member: Member): [Tree, Tree, Tree, Tree] {
  const group = nodeAt(tree, 'groups', member.group)!
  const replicaSet = nodeAt(group, 'replicasets', member.replicaSet)!
  return [tree, group, replicaSet, nodeAt(replicaSet, 'instances', member.name)!]
}

/** What the files set for a member, before variables, defaults and templates. */
export function settingsInFiles(cluster: Cluster, member: Member): Tree {
  return without(
    scopesAround(cluster, member).reduce(merge),
    'groups',
    'replicasets',
    'instances',
    'leader',
    'bootstrap_leader',
  )
}
