import {readdirSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {CtlError} from '../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../errors/system-error.js'
import type {Catalog, Config} from './config.js'
import {checkName, isPresent, isValidName, PATHS_FILE, type Instance} from './instance.js'

// The instances of a tarantoolctl config: one for each script in instance_dir.

const SOCKET_SUFFIX = '.control'

type SharedDirs = NonNullable<Config['dirs']>

function describe(config: Config, dirs: SharedDirs, name: string): Instance {
  checkName(config, name)
  return {
    name,
    config,
    launch: {kind: 'script', path: join(config.instanceDir, `${name}.lua`), env: {}, defaults: config.defaults},
    workDir: dirname(config.path),
    pidFile: join(dirs.pid, `${name}.pid`),
    controlSocket: join(dirs.pid, `${name}${SOCKET_SUFFIX}`),
    pathsFile: join(dirs.wal, name, PATHS_FILE),
    configured: {
      walDir: join(dirs.wal, name),
      memtxDir: join(dirs.memtx, name),
      vinylDir: join(dirs.vinyl, name),
      logFile: join(dirs.log, `${name}.log`),
    },
  }
}

function scriptNames({instanceDir, path}: Config): string[] {
  let entries
  try {
    entries = readdirSync(instanceDir, {withFileTypes: true})
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw explainSystemError(error, `list ${instanceDir}`) ?? error
    throw new CtlError(`the folder of instance scripts, ${instanceDir}, does not exist`, [
      `create it, or mend instance_dir in ${path}`,
    ])
  }
  return entries
    .filter((entry) => entry.name.endsWith('.lua') && !entry.isDirectory() && join(instanceDir, entry.name) !== path)
    .map((entry) => entry.name.slice(0, -'.lua'.length))
    .filter(isValidName)
    .sort()
}

/** The entries of a folder of pid files. Whoever may not look into it can do nothing to a server there. */
export function listRunFolder(folder: string): string[] {
  try {
    return readdirSync(folder)
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EACCES'].includes(errorCode(error) ?? '')) return []
    throw explainSystemError(error, `list ${folder}`) ?? error
  }
}

export function socketNamesIn(folder: string): string[] {
  const sockets = listRunFolder(folder).filter((file) => file.endsWith(SOCKET_SUFFIX))
  return sockets.map((file) => file.slice(0, -SOCKET_SUFFIX.length))
}

export function scriptCatalog(config: Config, dirs: SharedDirs): Catalog {
  const named = (name: string) => describe(config, dirs, name)
  const exists = ({launch, pidFile, controlSocket}: Instance) =>
    isPresent(launch.path) || (isPresent(pidFile) && isPresent(controlSocket))
  return {
    named,
    list: () => scriptNames(config).map(named),
    find: (name) => [name].filter(isValidName).map(named).filter(exists),
    namesWithSocket: () => socketNamesIn(dirs.pid),
    explainAbsence: (name) => `${named(name).launch.path} does not exist`,
  }
}

export function hasInstances(config: Config): boolean {
  const {catalog, instanceDir} = config
  return catalog.namesWithSocket().length > 0 || listRunFolder(instanceDir).some((file) => file.endsWith('.lua'))
}
