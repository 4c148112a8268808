import {spawnSync} from 'node:child_process'
import {findProgram} from './command.js'

const TIMEOUT_MS = 10_000
const versions = new Map<string, string | undefined>()

/** X.Y.Z of the `tarantool` on PATH, if there is one that says. */
export function tarantoolVersion(): string | undefined {
  const program = findProgram('tarantool')
  if (program === undefined) return undefined
  if (!versions.has(program)) {
    const {output} = spawnSync(program, ['--version'], {encoding: 'utf8', timeout: TIMEOUT_MS}) as {output: unknown}
    versions.set(program, /\d+\.\d+\.\d+/.exec(String(output))?.[0])
  }
  return versions.get(program)
}

/** Whether the `tarantool` on PATH can read a cluster config. */
export function readsClusterConfig(): boolean {
  return parseInt(tarantoolVersion() ?? '0') >= 3
}
