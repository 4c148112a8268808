import {dirname, resolve} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import type {YamlMap} from './yaml-map.js'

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

/** The settings in `values`, which were read from `path`. */
export function interpretSettings(path: string, values: YamlMap): TtSettings {
  if ('tt' in values) throw invalid(path, 'it has the format of tt 1; `tt init` of tt 2 writes the current one')
  const read = <T extends string | boolean>(section: string, key: string, fallback: T): T => {
    const map = values[section] ?? {}
    if (typeof map !== 'object' || Array.isArray(map)) throw invalid(path, `${section} must be a map of settings`)
    const value = (map as YamlMap)[key] ?? ''
    if (value === '') return fallback
    if (typeof value === typeof fallback && !JSON.stringify(value).includes('\\u0000')) return value as T
    throw invalid(path, `${section}.${key} must be a ${typeof fallback}, but it is ${JSON.stringify(value)}`)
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
