import {lstatSync, readdirSync} from 'node:fs'
import {join} from 'node:path'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../errors/system-error.js'
import type {Config} from './config.js'
import {nearestName} from './nearest-name.js'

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

export interface Instance {
  name: string
  config: Config
  script: string
  pidFile: string
  controlSocket: string
  /** Where the launcher notes the paths that the script chose for itself, if it chose any. */
  pathsFile: string
  /** What the config gives. The script may choose otherwise: `findActualPaths` tells. */
  configured: DataPaths
}

/** A name becomes part of several paths, so it must be one plain path component. */
function isValidName(name: string): boolean {
  return /^[^./\p{Cc}][^/\p{Cc}]*$/u.test(name)
}

/** The paths that the config gives to a name, whether or not such an instance exists yet. */
export function instanceNamed(config: Config, name: string): Instance {
  if (!isValidName(name)) {
    throw new UsageError(`${JSON.stringify(name)} is not an instance name: a name has no slash and no leading dot`, [
      `use the name of a script in ${config.instanceDir}, without .lua`,
    ])
  }
  const {dirs} = config
  return {
    name,
    config,
    script: join(config.instanceDir, `${name}.lua`),
    pidFile: join(dirs.pid, `${name}.pid`),
    controlSocket: join(dirs.pid, `${name}.control`),
    pathsFile: join(dirs.wal, name, '.ctl-paths.json'),
    configured: {
      walDir: join(dirs.wal, name),
      memtxDir: join(dirs.memtx, name),
      vinylDir: join(dirs.vinyl, name),
      logFile: join(dirs.log, `${name}.log`),
    },
  }
}

/** Every instance that has a script, by name. */
export function listInstances(config: Config): Instance[] {
  let entries
  try {
    entries = readdirSync(config.instanceDir, {withFileTypes: true})
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw explainSystemError(error, `list ${config.instanceDir}`) ?? error
    throw new CtlError(`the folder of instance scripts, ${config.instanceDir}, does not exist`, [
      `create it, or mend instance_dir in ${config.path}`,
    ])
  }
  return entries
    .filter((entry) => entry.name.endsWith('.lua') && !entry.isDirectory())
    .map((entry) => entry.name.slice(0, -'.lua'.length))
    .filter(isValidName)
    .sort()
    .map((name) => instanceNamed(config, name))
    .filter((instance) => instance.script !== config.path)
}

function isPresent(path: string): boolean {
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
 * The instance that NAME or NAME.lua means, if there is one. A server whose script has been removed still counts
 * while it runs, so that it can be stopped.
 */
export function findInstance(config: Config, name: string): Instance | undefined {
  return [name, name.replace(/\.lua$/, ''), unescapeUnitName(name)]
    .filter(isValidName)
    .map((candidate) => instanceNamed(config, candidate))
    .find(({script, pidFile, controlSocket}) => isPresent(script) || (isPresent(pidFile) && isPresent(controlSocket)))
}

/** As `findInstance`, but an unknown name is an error that suggests the nearest one. */
export function resolveInstance(config: Config, name: string): Instance {
  const found = findInstance(config, name)
  if (found) return found
  const missing = instanceNamed(config, name.replace(/(?<=.)\.lua$/, ''))
  const names = listInstances(config).map((instance) => instance.name)
  const nearest = nearestName(missing.name, names)
  const otherwise =
    names.length > 0
      ? 'run `ctl status` to list the instances'
      : `${config.path} has no instances: name another config with --config, or make one with \`ctl init\``
  throw new UsageError(`there is no instance "${missing.name}": ${missing.script} does not exist`, [
    nearest === undefined ? otherwise : `did you mean "${nearest}"?`,
  ])
}
