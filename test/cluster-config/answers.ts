import {mkdirSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {readCluster} from '../../src/cluster-config/cluster.js'
import {effectiveConfig} from '../../src/cluster-config/effective.js'
import {projectRoot, run} from '../support/process.js'
import {tempDir} from '../support/temp.js'

export function writeFiles(files: Record<string, string | Buffer>, dir = tempDir()): string {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), {recursive: true})
    writeFileSync(join(dir, name), text)
  }
  return dir
}

/** By dotted path, as far as Lua's JSON tells values apart: 14 digits, and one kind of empty table. */
export function comparable(value, path = '', flat = {}) {
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : undefined
  if (!entries) flat[path] = typeof value === 'number' ? Number(value.toPrecision(14)) : value
  else if (entries.length === 0) flat[path] = 'empty'
  for (const [key, inner] of entries ?? []) comparable(inner, path ? `${path}.${key}` : key, flat)
  return flat
}

/** What ctl makes of config.yaml in a folder. */
export function readOwn(dir: string, name: string, env = {}, options = {}) {
  const cluster = readCluster(join(dir, 'config.yaml'), {serverVersion: () => '3.8.0', ...options})
  return effectiveConfig(cluster, name, {env, cwd: dir})
}

/** What Tarantool 3 makes of it: `values`, or a `refusal`. */
export async function askTarantool(dir: string, name: string, env = {}) {
  const {stdout, stderr} = await run('tarantool', [join(projectRoot, 'test/cluster-config/ask.lua'), name], {
    cwd: dir,
    env,
  })
  return stdout ? JSON.parse(stdout) : {refusal: stderr}
}
