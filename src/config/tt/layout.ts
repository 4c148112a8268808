import {isAbsolute, join, relative, resolve} from 'node:path'
import {MAX_SOCKET_PATH_BYTES} from '../../system/socket-path.js'
import type {DataPaths} from '../instance.js'
import type {Application} from './application.js'
import type {TtSettings} from './settings.js'

/** Where tt keeps the files of one instance. */
export interface Layout extends DataPaths {
  pidFile: string
  controlSocket: string
  binarySocket: string
}

/** The folder that has a subfolder for each of an application's instances. */
export function folderOfInstances(app: Application, dir: string): string {
  return isAbsolute(dir) ? join(dir, app.name) : join(app.folder, dir)
}

export function layoutOf(settings: TtSettings, app: Application, instance: string): Layout {
  const {dirs, folder} = settings
  const isFlat = settings.hasTarantoolctlLayout && !app.instances
  const own = (dir: string) => join(isFlat ? resolve(folder, dir) : folderOfInstances(app, dir), instance)
  const file = (dir: string, stem: string, suffix: string) => (isFlat ? own(dir) : join(own(dir), stem)) + suffix
  return {
    pidFile: file(dirs.run, 'tt', '.pid'),
    controlSocket: file(dirs.run, 'tarantool', '.control'),
    binarySocket: file(dirs.run, 'tarantool', '.sock'),
    logFile: file(dirs.log, 'tt', '.log'),
    walDir: own(dirs.wal),
    memtxDir: own(dirs.memtx),
    vinylDir: own(dirs.vinyl),
  }
}

/** A socket's path for a server in `workDir`: relative where the whole is too long, or more than a URI can hold. */
export function socketPathFrom(workDir: string, path: string): string {
  const fits = Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES && /^[\w./+-]+$/.test(path)
  return fits ? path : `./${relative(workDir, path)}`
}

export function socketUriFrom(workDir: string, path: string): string {
  const socket = socketPathFrom(workDir, path)
  return socket === path ? path : `unix/:${socket}`
}
