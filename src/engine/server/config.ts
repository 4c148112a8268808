import {isDeepStrictEqual} from 'node:util'
import {OLD_NAMES, OPTIONS, type Config, type Option, type OptionName} from '../common/option-table.js'
import {log} from '../log/logger.js'
import {OptionError} from '../log/option-error.js'
import {checkLogSettings, type LogSettings} from '../log/settings.js'
import {parsePeers} from '../replication/peer-option.js'
import {boxError} from '../storage/index.js'
import {parseListen} from './listen-option.js'

type Given = Readonly<Record<string, unknown>>

export const LOG_OPTIONS = {log: 'log', log_nonblock: 'nonblock', log_level: 'level', log_format: 'format'} as const
const LOG_DEFAULTS: Given = {log_level: 5, log_format: 'plain'}

export const DEFAULT_CONFIG = Object.fromEntries(
  Object.entries(OPTIONS).map(([name, {fallback}]) => [name, fallback]),
) as Config

/** One call of `box.cfg`, checked. */
export interface Configuration {
  config: Config
  logSettings: LogSettings
  /** The options that the call named, by their present names. */
  named: string[]
}

function renameOldOptions(given: Given): Given {
  const renamed = new Map<string, unknown>()
  for (const [name, value] of Object.entries(given)) {
    const successor = Object.hasOwn(OLD_NAMES, name) ? OLD_NAMES[name] : undefined
    if (successor) log.warn(`Deprecated option ${name}, please use ${successor.name} instead`)
    const newName = successor?.name ?? name
    const newValue = successor?.convert ? successor.convert(value) : value
    if (newValue === undefined) continue
    if (successor && newName in given && !isDeepStrictEqual(given[newName], newValue)) {
      throw new OptionError(name, 'can not override a value for a deprecated option')
    }
    // Of two `panic_on_*` options, the one that asks to stop at damage wins.
    if (newName !== 'force_recovery' || renamed.get(newName) !== false) renamed.set(newName, newValue)
  }
  return Object.fromEntries(renamed)
}

/** `box.NULL` and an empty string stand for an option's default. */
const isReset = (value: unknown) => value === null || value === ''

function readValue(name: string, value: unknown): unknown {
  if (!Object.hasOwn(OPTIONS, name)) throw new OptionError(name, 'unexpected option')
  const option: Option<unknown> = OPTIONS[name as OptionName]
  if (value === undefined || isReset(value)) return option.fallback
  const {types} = option
  if (!types.some((type) => type === (typeof value === 'object' ? 'table' : typeof value))) {
    throw new OptionError(name, `should be ${types.length > 1 ? 'one of types' : 'of type'} ${types.join(', ')}`)
  }
  if (name.endsWith('_uuid')) return (value as string).toLowerCase()
  if (name === 'replication' && (typeof value === 'string' || typeof value === 'number')) return [String(value)]
  return name === 'listen' && typeof value === 'number' ? String(value) : value
}

function checkLogOptions(given: Given): LogSettings {
  const changes = Object.entries(LOG_OPTIONS)
    .filter(([name]) => name in given)
    .map(([name, setting]) => [setting, isReset(given[name]) ? LOG_DEFAULTS[name] : given[name]] as const)
  try {
    return checkLogSettings(Object.fromEntries(changes))
  } catch (error) {
    if (!(error instanceof OptionError) || error.option === 'log') throw error
    throw new OptionError(`log_${error.option}`, error.reason)
  }
}

function checkValues(config: Config): void {
  for (const [name, option] of Object.entries<Option<unknown>>(OPTIONS)) {
    const value = config[name as OptionName] ?? undefined
    const fault = value !== undefined && option.check?.(value)
    if (fault) throw new OptionError(name, fault)
  }
  parseListen(config.listen)
  if (config.vinyl_range_size !== undefined && config.vinyl_page_size > config.vinyl_range_size) {
    throw new OptionError('vinyl_page_size', 'must be greater than 0 and less than or equal to vinyl_range_size')
  }
  parsePeers(config.replication)
  if (config.replication_anon && !config.read_only) {
    throw new OptionError('replication_anon', 'the value may be set to true only when the instance is read-only')
  }
}

function checkFixedOptions(running: Config, config: Config): void {
  for (const name of Object.keys(OPTIONS) as OptionName[]) {
    if (!OPTIONS[name].dynamic && config[name] !== running[name]) throw boxError('RELOAD_CFG', name)
  }
  if (config.replication_anon && !running.replication_anon) {
    throw new OptionError('replication_anon', 'cannot be turned on after bootstrap has finished')
  }
  if (config.replication_anon && !config.read_only) {
    throw new OptionError('read_only', 'the value may be set to false only when replication_anon is false')
  }
}

function checkMemoryGrows(running: Config, config: Config): void {
  for (const name of ['memtx_memory', 'vinyl_memory'] as const) {
    if (config[name] < running[name]) throw new OptionError(name, 'cannot decrease memory size at runtime')
  }
}

/** Checks the whole of a call before any of it takes effect. `running` is absent for the first. Throws BoxError. */
export function checkConfiguration(options: Given, running?: Config): Configuration {
  try {
    const given = renameOldOptions(options)
    const values = Object.entries(given)
      .filter(([name]) => !Object.hasOwn(LOG_OPTIONS, name))
      .map(([name, value]) => [name, readValue(name, value)] as const)
    const config: Config = {...(running ?? DEFAULT_CONFIG), ...Object.fromEntries(values)}
    const logSettings = checkLogOptions(given)
    if (running) checkFixedOptions(running, config)
    checkValues(config)
    if (running) checkMemoryGrows(running, config)
    return {config, logSettings, named: Object.keys(given)}
  } catch (error) {
    throw error instanceof OptionError ? boxError('CFG', error.option, error.reason) : error
  }
}
