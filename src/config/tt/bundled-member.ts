import {BUNDLED_CONFIG_VERSION, refuseUnsupported} from '../../cluster-config/bundled-support.js'
import {readCluster} from '../../cluster-config/cluster.js'
import {effectiveConfig} from '../../cluster-config/effective.js'
import type {ClusterLaunch, Instance} from '../instance.js'

/** Throws what the bundled engine would have against a member's config. */
export function refuseForBundled({workDir}: Instance, {path, member, env}: ClusterLaunch): void {
  const cluster = readCluster(path, {serverVersion: () => BUNDLED_CONFIG_VERSION})
  refuseUnsupported(effectiveConfig(cluster, member, {env: {...process.env, ...env}, cwd: workDir}))
}
