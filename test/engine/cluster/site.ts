import {existsSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, onTestFinished} from 'vitest'
import {stringify} from 'yaml'
import {callAddress} from '../../../src/iproto/lua-call.js'
import {isTarantool3, type Engine} from '../../support/engines.js'
import {enginePath, run, waitFor} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

/** The same expectations hold for Tarantool 3, where the real server is one. */
export function describeClusterEngines(title: string, suite: (engine: Engine) => void): void {
  describe(`${title} on bundled`, () => suite('bundled'))
  if (isTarantool3) describe(`${title} on tarantool`, () => suite('tarantool'))
}

/** A config with one replica set, `set`, in the group `all`. */
export function cluster(global, instances = {a: {}}, ofSet = {}) {
  return {...global, groups: {all: {replicasets: {set: {...ofSet, instances}}}}}
}

/** What the members of a set need to replicate. The password could not be written in a URI. */
export const replicating = (password = 'p@ss:w/rd@3301', replication = {}) => ({
  credentials: {users: {copier: {password, roles: ['replication']}}},
  iproto: {listen: [{uri: 'unix/:./{{ instance_name }}.sock'}], advertise: {peer: {login: 'copier'}}},
  replication: {timeout: 0.1, ...replication},
})

/** A folder with a config and other files, whose instances start without ctl. */
export function clusterSite(engine: Engine, config, files = {}) {
  const dir = tempDir()
  const write = (name, text) => writeFileSync(join(dir, name), text)
  const configure = (next) => write('config.yaml', stringify(next, {version: '1.1', aliasDuplicateObjects: false}))
  configure(config)
  for (const [name, text] of Object.entries(files)) write(name, text)

  function launch(args, {env = {}, on = engine} = {}) {
    const [program, ...first] = on === 'bundled' ? [process.execPath, enginePath] : ['tarantool']
    const child = run(program, [...first, ...args], {cwd: dir, env, all: true})
    onTestFinished(async () => void (child.kill('SIGKILL'), await child))
    return child
  }

  async function start(name, {socket = `var/run/${name}/tarantool.control`, ...options} = {}) {
    const child = launch(options.args ?? ['--name', name, '--config', 'config.yaml'], options)
    const path = join(dir, socket)
    const call = (lua) => callAddress({address: {path}}, `local config = require('config') ${lua}`)
    const until = (lua, expected) => waitFor(async () => (expect(await call(lua)).toEqual(expected), true), 20_000)
    let ended
    void child.then((result) => (ended = result))
    const hasStarted = `return config:info().status ~= 'startup_in_progress' and box.info.status == 'running'`
    await waitFor(() => ended ?? (existsSync(path) && call(hasStarted)))
    if (ended) throw new Error(`${name} did not start:\n${ended.all}`)
    return {
      call,
      until,
      pid: child.pid,
      signal: (signal) => child.kill(signal),
      stop: (signal = 'SIGTERM') => (child.kill(signal), child),
      /** Gives the error, or true. */
      reload: () => call('local ok, failure = pcall(config.reload, config) return ok or tostring(failure)'),
    }
  }

  /** Gives what the instance said as it failed to start. */
  async function refusal(name, options = {}) {
    const {exitCode, all} = await launch(['-n', name, '-c', 'config.yaml'], options)
    expect(exitCode, all).toBe(1)
    return all
  }

  return {dir, write, configure, launch, start, refusal}
}
