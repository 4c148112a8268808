import type {Cluster} from '../../cluster-config/cluster.js'
import {effectiveConfig, type Effective} from '../../cluster-config/effective.js'
import {problemAt} from '../../cluster-config/setting-tree.js'
import {shardingRoles, vshardConfig} from '../../cluster-config/sharding.js'
import {callEngine} from '../../config/engine/call-engine.js'
import {nodeAt} from '../../yaml/node.js'
import {fromYaml, type Problem} from './problem.js'

const FIND_VSHARD = `package.setsearchroot(...) return package.search('vshard') ~= nil`

/** Finds what would keep a router or a storage from starting on the bundled engine. Throws the config's own errors. */
export async function checkSharding(
  cluster: Cluster,
  self: Effective,
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<Problem[]> {
  if (shardingRoles(self).length === 0) return []
  const members = cluster.members.map(({name}) => effectiveConfig(cluster, name, {env, cwd, asPeer: true}))
  vshardConfig(self, members)
  if (await callEngine<boolean>('bundled', FIND_VSHARD, cwd, 'look for vshard')) return []
  const {place} = nodeAt(self.tree, 'sharding', 'roles')!
  const message = 'sharding.roles needs the module vshard, which is not installed'
  // Only a warning: the server may be started with a LUA_PATH that leads to it.
  return [fromYaml(problemAt(place, message, `run \`ctl rocks install vshard\` in ${cwd}`), 'warning')]
}
