import {BUNDLED_CONFIG_VERSION} from '../../cluster-config/bundled-support.js'
import {readCluster, type Cluster} from '../../cluster-config/cluster.js'
import type {Feature} from '../../cluster-config/defaults.js'
import {effectiveConfig, type Effective} from '../../cluster-config/effective.js'
import {problemAt, type Tree} from '../../cluster-config/setting-tree.js'
import {callEngine} from '../../config/engine/call-engine.js'
import type {Engine} from '../../config/engine/engines.js'
import type {ClusterLaunch, Instance} from '../../config/instance.js'
import {childrenOf, itemsOf} from '../../yaml/node.js'
import {ProblemsError, type Problem} from '../../yaml/problem.js'
import judgeQuery from './judge.lua'

/** The release whose options ctl knows. */
const KNOWN_RELEASE = '3.8.'

interface Judgement {
  version: string
  features: Feature[]
  accepts?: boolean
  refusal?: string
}

export interface MemberSettings {
  cluster: Cluster
  effective: Effective
  warnings: Problem[]
  /** What real Tarantool has against a config in which ctl finds no fault, such as an option that its build lacks. */
  refusal: Problem | undefined
}

const judgements = new Map<string, Promise<Judgement>>()

function judge(path: string, workDir: string): Promise<Judgement> {
  if (!judgements.has(path)) judgements.set(path, callEngine('tarantool', judgeQuery, {path, workDir}, `check ${path}`))
  return judgements.get(path)!
}

/** Tarantool names a path such as `groups.g.iproto.listen[1]`, and no line. */
function placeRefusal({tree, path}: Cluster, {version, refusal = ''}: Judgement): Problem {
  const text = refusal.replace(/^\[\w+\] /, '').trim()
  const message = `Tarantool ${version} refuses this: ${text}`
  const advice = 'change the option, or use a Tarantool that takes it'
  const keys = [...(/^(\S+): /.exec(text)?.[1]?.split(/[.[\]]+/) ?? []), /Unexpected field "(.*)"/.exec(text)?.[1]]
  let node: Tree = tree
  for (const key of keys) node = childrenOf(node).get(key ?? '') ?? itemsOf(node)[Number(key) - 1] ?? node
  return node === tree ? {where: path, message, advice} : problemAt(node.keyPlace ?? node.place, message, advice)
}

/** A member's settings as `engine` would read them now. Throws a ProblemsError for what is wrong in the config. */
export async function readMember(
  {workDir}: Instance,
  launch: ClusterLaunch,
  engine: Engine,
  env: NodeJS.ProcessEnv = {...process.env, ...launch.env},
): Promise<MemberSettings> {
  const judgement = engine === 'tarantool' ? await judge(launch.path, workDir) : undefined
  const serverVersion = () => judgement?.version ?? BUNDLED_CONFIG_VERSION
  let cluster
  let doubts: Problem[] = []
  try {
    cluster = readCluster(launch.path, {serverVersion})
  } catch (error) {
    // Another release has options of its own, and knows them better.
    const isOverruled = judgement?.accepts && !judgement.version.startsWith(KNOWN_RELEASE)
    if (!(error instanceof ProblemsError) || !isOverruled) throw error
    cluster = readCluster(launch.path, {serverVersion, isLenient: true})
    doubts = error.problems
  }
  const features = Object.values(judgement?.features ?? [])
  const effective = effectiveConfig(cluster, launch.member, {env, cwd: workDir, features})
  const refusal = judgement?.accepts === false ? placeRefusal(cluster, judgement) : undefined
  return {cluster, effective, warnings: [...doubts, ...cluster.warnings], refusal}
}
