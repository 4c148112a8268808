import {existsSync} from 'node:fs'
import {dirname, join, resolve} from 'node:path'
import {CtlError} from '../errors/ctl-error.js'
import type {Config} from './config.js'
import {isEngine} from './engine/engines.js'
import {readLiteralConfig} from './literal-config.js'
import {parseLogSetting} from './log-setting.js'
import {readLuaSource} from './lua-source.js'
import type {Setting, Settings} from './lua-syntax.js'
import {scriptCatalog} from './script-folder.js'

export const TARANTOOLCTL_DATA_DIR = '/var/lib/tarantool'

/** The keys of `default_cfg` that ctl interprets instead of passing them on. */
const OWN_KEYS = new Set(
  'pid_file wal_dir memtx_dir snap_dir vinyl_dir sophia_dir log logger username language background'.split(' '),
)

function fallbackDirs(folder: string): Record<'pid' | 'data' | 'log' | 'instances', string> {
  if (`${folder}/`.startsWith('/etc/')) {
    const instances = '/etc/tarantool/instances.enabled'
    return {pid: '/var/run/tarantool', data: TARANTOOLCTL_DATA_DIR, log: '/var/log/tarantool', instances}
  }
  return {pid: 'run', data: 'data', log: 'log', instances: existsSync(join(folder, 'instances')) ? 'instances' : '.'}
}

function invalid(path: string, problem: string): CtlError {
  return new CtlError(`${path}: ${problem}`, ['mend the config, then run `ctl check --all`'])
}

function asTable(path: string, value: Setting = {}): Settings {
  if (typeof value !== 'object') throw invalid(path, `default_cfg must be a table, not a ${typeof value}`)
  if (!Array.isArray(value)) return value
  if (value.length > 0) throw invalid(path, 'every entry of default_cfg needs a name, as in wal_dir = "..."')
  return {}
}

function interpret(path: string, globals: Settings): Config {
  const text = (table: Settings, key: string): string | undefined => {
    const value = table[key]
    if (value === undefined || (typeof value === 'string' && value !== '' && !value.includes('\0'))) return value
    throw invalid(path, `${key} must be a string that is not empty, but it is ${JSON.stringify(value)}`)
  }
  const folder = dirname(path)
  const fallback = fallbackDirs(folder)
  const cfg = asTable(path, globals.default_cfg)

  const engine = text(globals, 'engine')
  if (engine !== undefined && !isEngine(engine)) {
    throw invalid(path, `engine must be "bundled" or "tarantool", not ${JSON.stringify(engine)}`)
  }
  const sophiaDir = text(cfg, 'sophia_dir')
  const given = {
    wal: text(cfg, 'wal_dir'),
    memtx: text(cfg, 'memtx_dir') ?? text(cfg, 'snap_dir'),
    vinyl: text(cfg, 'vinyl_dir') ?? (sophiaDir && join(sophiaDir, 'sophia')),
  }
  const log = parseLogSetting(text(cfg, 'log') ?? text(cfg, 'logger') ?? fallback.log)
  const dirs = {
    pid: resolve(folder, text(cfg, 'pid_file') ?? fallback.pid),
    wal: resolve(folder, given.wal ?? fallback.data),
    memtx: resolve(folder, given.memtx ?? fallback.data),
    vinyl: resolve(folder, given.vinyl ?? fallback.data),
    log: resolve(folder, log.path ?? fallback.log),
  }
  const config: Config = {
    kind: 'tarantoolctl',
    path,
    instanceDir: resolve(folder, text(globals, 'instance_dir') ?? fallback.instances),
    engine,
    username: text(cfg, 'username'),
    dirs,
    get catalog() {
      return scriptCatalog(config, dirs)
    },
    omittedDirs: (['wal', 'memtx', 'vinyl'] as const).filter((kind) => given[kind] === undefined),
    logStream: log.stream,
    language: text(cfg, 'language'),
    defaults: Object.fromEntries(Object.entries(cfg).filter(([key]) => !OWN_KEYS.has(key))),
  }
  return config
}

export async function loadTarantoolctlConfig(path: string): Promise<Config> {
  const source = readLuaSource(path, 'config')
  const globals =
    readLiteralConfig(source) ?? (await (await import('./evaluate-config.js')).evaluateConfig(path, source))
  return interpret(path, globals)
}
