import {lstatSync} from 'node:fs'
import {UsageError, type CtlError} from '../errors/ctl-error.js'
import type {Config} from './config.js'
import type {Settings} from './lua-syntax.js'
import {nearestName} from '../errors/nearest-name.js'

export const PATHS_FILE = '.ctl-paths.json'

export interface DataFolders {
  walDir: string
  memtxDir: string
  vinylDir: string
}

/** Where an instance keeps its data and its log. */
export interface DataPaths extends DataFolders {
  /** The file that gets `print` and, unless that goes to syslog or a pipe, the server's log. */
  logFile: string
}

interface Launched {
  /** The file that the server runs. */
  path: string
  /** The variables that it gets on top of ctl's own. */
  env: Record<string, string>
}

/** A Lua script that calls `box.cfg`, under which `defaults` and the instance's paths are put. */
export type ScriptLaunch = Launched & {kind: 'script'; defaults: Settings}
/** The instance `member` of a cluster config, which the server reads itself. */
export type ClusterLaunch = Launched & {kind: 'cluster'; member: string; replicaSet?: string}

export interface Instance {
  /** NAME, or APP:INSTANCE. */
  name: string
  config: Config
  launch: ScriptLaunch | ClusterLaunch
  /** The folder in which the server starts. */
  workDir: string
  /** Why it cannot start. Its paths are then only the defaults, which still serve to show and stop it. */
  problem?: CtlError | undefined
  /** Set where tt may have started it: the file to which tt's watchdog copies the server's output. */
  watchdogLog?: string
  pidFile: string
  controlSocket: string
  /** Where the launcher notes the paths that the script chose for itself, if it chose any. */
  pathsFile: string
  /** What the config gives. The script may choose otherwise: `findActualPaths` tells. */
  configured: DataPaths
}

/** A name becomes part of several paths, so it must be one plain path component. */
export function isValidName(name: string): boolean {
  return /^[^./\p{Cc}][^/\p{Cc}]*$/u.test(name)
}

export function checkName(config: Config, name: string): void {
  if (isValidName(name)) return
  throw new UsageError(`${JSON.stringify(name)} is not an instance name: a name has no slash and no leading dot`, [
    `use the name of a script in ${config.instanceDir}, without .lua`,
  ])
}

/** The paths that the config gives to a name, whether or not such an instance exists yet. */
export function instanceNamed(config: Config, name: string): Instance {
  return config.catalog.named(name)
}

/** Every instance that is defined, by name. */
export function listInstances(config: Config): Instance[] {
  return config.catalog.list()
}

/** The instance's Lua script, if it runs one. */
export function scriptOf({launch}: Instance): string | undefined {
  return launch.kind === 'script' ? launch.path : undefined
}

export function isPresent(path: string): boolean {
  try {
    return Boolean(lstatSync(path))
  } catch {
    return false
  }
}

/**
 * Undoes `systemd-escape`, in whose form a unit gets its instance's name. systemd's own %I would also turn the dash of
 * ctl@my-app into a slash.
 */
function unescapeUnitName(name: string): string {
  return name.replace(/(\\x[\da-f]{2})+/g, (escapes) => Buffer.from(escapes.replaceAll('\\x', ''), 'hex').toString())
}

/**
 * The instances that NAME, NAME.lua, APP or APP:INSTANCE means. A server whose script has been removed still counts
 * while it runs, so that it can be stopped.
 */
export function findInstances({catalog}: Config, name: string): Instance[] {
  const spellings = new Set([name, name.replace(/\.lua$/, ''), unescapeUnitName(name)])
  return [...spellings].map((spelling) => catalog.find(spelling)).find((found) => found.length > 0) ?? []
}

/** As `findInstances`, but an unknown name is an error that suggests the nearest one. */
export function resolveInstances(config: Config, name: string): Instance[] {
  const found = findInstances(config, name)
  if (found.length > 0) return found
  const missing = name.replace(/(?<=.)\.lua$/, '')
  const reason = config.catalog.explainAbsence(missing)
  const names = listInstances(config).map((instance) => instance.name)
  const nearest =
    names.find((known) => known.endsWith(`:${missing}`)) ?? nearestName(missing, withApplications(config, names))
  const otherwise =
    names.length > 0
      ? 'run `ctl status` to list the instances'
      : `${config.path} has no instances: name another config with --config, or make one with \`ctl init\``
  throw new UsageError(`there is no instance "${missing}": ${reason}`, [
    nearest === undefined ? otherwise : `did you mean "${nearest}"?`,
    ...(config.kind === 'tarantoolctl' && config.passedOver
      ? [`for the tt environment, pass --config ${config.passedOver}`]
      : []),
  ])
}

/** The instances that any of the names means, each once. */
export function resolveAll(config: Config, names: unknown[]): Instance[] {
  const found = names.flatMap((name) => resolveInstances(config, String(name)))
  return [...new Map(found.map((instance) => [instance.name, instance])).values()]
}

export function applicationOf(name: string): string {
  return name.split(':')[0]!
}

/** The names of instances, and those of their applications. */
export function withApplications({kind}: Config, names: string[]): string[] {
  return kind === 'tt' ? [...new Set(names.flatMap((name) => [applicationOf(name), name]))] : names
}

function onlyOne(name: string, found: Instance[]): Instance | undefined {
  if (found.length <= 1) return found[0]
  throw new UsageError(`${name} has ${found.length} instances, and this takes one`, [
    `name one of ${found.map((instance) => instance.name).join(', ')}`,
  ])
}

/** As `findInstances`, where only one will do. */
export function findInstance(config: Config, name: string): Instance | undefined {
  return onlyOne(name, findInstances(config, name))
}

/** As `resolveInstances`, where only one will do. */
export function resolveInstance(config: Config, name: string): Instance {
  return onlyOne(name, resolveInstances(config, name))!
}
