import {existsSync} from 'node:fs'
import type {Instance, ScriptLaunch} from '../../config/instance.js'
import {lineOfWord, readLuaSource} from '../../config/lua-source.js'
import {UNKNOWN} from '../../config/lua-syntax.js'
import {readScriptOptions} from '../../config/script-options.js'
import {toNode, type Node, type Value, type Values} from '../../yaml/node.js'
import {boxDefaults} from '../start/launch.js'
import {flatten, type Running} from './running.js'
import type {Source} from './source.js'

const COMPUTED = '(worked out by the script)'
/** The keys of a tarantoolctl config from which a path may come. */
const CONFIG_KEYS: Record<string, string[] | undefined> = {
  memtx_dir: ['memtx_dir', 'snap_dir'],
  vinyl_dir: ['vinyl_dir', 'sophia_dir'],
  log: ['log', 'logger'],
}
const IN_TT_LAYOUT = new Set(['wal_dir', 'memtx_dir', 'vinyl_dir', 'log', 'pid_file', 'listen'])

function sourceOfDefault({config}: Instance, launch: ScriptLaunch, name: string): Source {
  const {kind, path} = config
  if (kind === 'tt') {
    const variable = `TT_${name.toUpperCase()}`
    const isOwn = IN_TT_LAYOUT.has(name) && (name !== 'listen' || variable in launch.env)
    return isOwn ? {kind: 'file', path} : {kind: 'env', name: variable}
  }
  const line = (CONFIG_KEYS[name] ?? [name]).map((key) => lineOfWord(path, key)).find(Boolean)
  return line === undefined && !(name in launch.defaults) ? {kind: 'default'} : {kind: 'file', path, line}
}

const asText = (value: Value | undefined) => flatten([value ?? null].flat(), '').join()

/**
 * The options of `box.cfg`: the config's defaults under what the script's text gives. A running server fills in the
 * rest, and `stale` names the options of which it holds another value.
 */
export function readScriptSettings(instance: Instance, launch: ScriptLaunch, running: Running | undefined) {
  const {username} = instance.config
  const settings = new Map<string, Node<Source>>()
  const defaults: Values = {
    ...boxDefaults(instance),
    pid_file: instance.pidFile,
    ...(username !== undefined && {username}),
  }
  for (const [name, value] of Object.entries(defaults)) {
    settings.set(name, toNode(value ?? null, sourceOfDefault(instance, launch, name)))
  }
  const source = running && !existsSync(launch.path) ? '' : readLuaSource(launch.path, 'script')
  const {options, isComplete} = readScriptOptions(source)
  const named = new Set(options.map(({name}) => name))
  const expected = new Map<string, Value>(isComplete ? Object.entries(launch.defaults) : [])
  for (const {name, value, line, isCertain} of options) {
    if (value === undefined || name === 'pid_file' || name === 'background') continue
    const known = value === UNKNOWN || !isCertain ? undefined : value
    settings.set(
      name,
      toNode(known ?? running?.box[name] ?? (value === UNKNOWN ? COMPUTED : value), {
        kind: 'file',
        path: launch.path,
        line,
      }),
    )
    if (known === undefined) expected.delete(name)
    else expected.set(name, known)
  }
  for (const [name, value] of Object.entries(running?.box ?? {})) {
    // Where the script's options cannot all be read from its text, only the server knows.
    const isOverridden = !isComplete && !named.has(name) && asText(value) !== asText(defaults[name])
    if (!settings.has(name) || isOverridden) settings.set(name, toNode(value ?? null, {kind: 'server'}))
  }
  // A server drops the passwords from the addresses that it shows.
  const stale = [...expected].filter(
    ([name, value]) =>
      running?.box[name] !== undefined && !asText(value).includes('@') && asText(running.box[name]) !== asText(value),
  )
  const tree: Node<Source> = {value: settings, place: {kind: 'default'}}
  return {tree, stale: stale.map(([name]) => name)}
}
