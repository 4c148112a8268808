import {dirname, resolve} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {readYamlFile} from '../../yaml/file.js'
import {isValues, type Values} from '../../yaml/node.js'

/** What tt.yaml says of running instances. The folders of `app` stay as written: each layout has its own base. */
export interface TtSettings {
  folder: string
  instancesEnabled: string
  binDir: string
  restartsOnFailure: boolean
  hasTarantoolctlLayout: boolean
  dirs: Record<'run' | 'log' | 'wal' | 'memtx' | 'vinyl', string>
}

function invalid(path: string, problem: string): CtlError {
  return new CtlError(`${path}: ${problem}`, ['mend the file, then run the command again'])
}

/** One of tt's own files. An empty one is an empty map. */
export function readYamlMap(path: string): Values {
  const values = readYamlFile(path) ?? {}
  if (isValues(values)) return values
  throw invalid(path, 'it must be a map, with lines such as "key:"')
}

/** The settings in `values`, which were read from `path`. */
export function interpretSettings(path: string, values: Values): TtSettings {
  if ('tt' in values) throw invalid(path, 'it has the format of tt 1; `tt init` of tt 2 writes the current one')
  const read = <T extends string | boolean>(section: string, key: string, fallback: T): T => {
    const map = values[section] ?? {}
    if (!isValues(map)) throw invalid(path, `${section} must be a map of settings`)
    const value = map[key] ?? ''
    if (value === '') return fallback
    if (typeof value === typeof fallback && !(value as T).toString().includes('\0')) return value as T
    throw invalid(path, `${section}.${key} must be a ${typeof fallback}`)
  }
  const folder = dirname(path)
  return {
    folder,
    instancesEnabled: resolve(folder, read('env', 'instances_enabled', '.')),
    binDir: resolve(folder, read('env', 'bin_dir', 'bin')),
    restartsOnFailure: read('env', 'restart_on_failure', false),
    hasTarantoolctlLayout: read('env', 'tarantoolctl_layout', false),
    dirs: {
      run: read('app', 'run_dir', 'var/run'),
      log: read('app', 'log_dir', 'var/log'),
      wal: read('app', 'wal_dir', 'var/lib'),
      memtx: read('app', 'memtx_dir', 'var/lib'),
      vinyl: read('app', 'vinyl_dir', 'var/lib'),
    },
  }
}
