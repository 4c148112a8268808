import {ProblemsError} from '../yaml/problem.js'
import type {Effective} from './effective.js'
import {problemAt} from './setting-tree.js'

/** What `tarantool_version` is in `conditional` on the bundled engine. */
export const BUNDLED_CONFIG_VERSION = '3.0.0'

const UNSUPPORTED =
  /^(audit_log|compat|connpool|failover|flightrec|isolated|lua|metrics|quiver|security|session|sharding|stateboard|threads)\b/

/** Throws an error that names each set option that the bundled engine cannot honour. */
export function refuseUnsupported({origins}: Effective): void {
  const problems = [...origins]
    .filter(([path, origin]) => origin.kind !== 'default' && UNSUPPORTED.test(path))
    .map(([path, origin]) =>
      problemAt(origin, `the bundled engine does not support ${path}`, 'remove it, or run on Tarantool 3'),
    )
  if (problems.length > 0) throw new ProblemsError(problems)
}
