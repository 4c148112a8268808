import {existsSync} from 'node:fs'
import {resolve} from 'node:path'
import {refuseUnsupported} from '../../cluster-config/bundled-support.js'
import {doubtReplicaSet} from '../../cluster-config/replica-set-rules.js'
import {problemAt} from '../../cluster-config/setting-tree.js'
import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {nodeAt} from '../../yaml/node.js'
import {ProblemsError} from '../../yaml/problem.js'
import {readMember} from '../settings/member.js'
import {fromYaml, type Problem} from './problem.js'
import {checkSyntax} from './script.js'
import {checkSharding} from './sharding.js'

/** Finds what `engine` would refuse in a cluster config and its `app.file`. Throws the config's own errors. */
export async function checkMember(instance: Instance, engine: Engine, env?: NodeJS.ProcessEnv): Promise<Problem[]> {
  const {launch, workDir} = instance
  if (launch.kind !== 'cluster') return []
  const {cluster, effective, warnings, refusal} = await readMember(instance, launch, engine, env)
  if (refusal) throw new ProblemsError([refusal])
  if (engine === 'bundled') refuseUnsupported(effective)
  const problems = [...warnings, ...doubtReplicaSet(cluster, effective.member, effective.tree)].map((warning) =>
    fromYaml(warning, 'warning'),
  )
  if (engine === 'bundled') {
    problems.push(...(await checkSharding(cluster, effective, workDir, env ?? {...process.env, ...launch.env})))
  }

  const app = nodeAt(effective.tree, 'app', 'file')
  if (typeof app?.value !== 'string') return problems
  const folder = nodeAt(effective.tree, 'process', 'work_dir')?.value
  const script = resolve(workDir, typeof folder === 'string' ? folder : '', app.value)
  if (existsSync(script)) return [...problems, ...(await checkSyntax(script, engine))]
  return [
    ...problems,
    fromYaml(problemAt(app.place, `app.file names ${script}, which does not exist`, 'correct the path'), 'error'),
  ]
}
