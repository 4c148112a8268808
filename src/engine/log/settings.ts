import {DestinationError, parseDestination, type Destination} from './destination.js'
import {LogLevel} from './levels.js'
import {log, type LogFormat} from './logger.js'
import {OptionError} from './option-error.js'

/** The options that `log.cfg` and `box.cfg` share, by the names that `log.cfg` has. */
export interface LogSettings {
  log: string | undefined
  nonblock: boolean | undefined
  level: number | keyof typeof LogLevel
  format: LogFormat
}

export const logSettings: LogSettings = {log: undefined, nonblock: undefined, level: LogLevel.info, format: 'plain'}

export function levelNumber(level: LogSettings['level']): number {
  return typeof level === 'number' ? level : LogLevel[level]
}

function checkLevel(level: unknown): LogSettings['level'] {
  if (typeof level === 'number') return level
  if (typeof level !== 'string') throw new OptionError('level', 'must be a number or a string')
  if (Object.hasOwn(LogLevel, level)) return level as keyof typeof LogLevel
  throw new OptionError('level', 'expected crit,warn,info,debug,syserror,verbose,fatal,error')
}

function destinationOf(text: string | undefined): Destination {
  try {
    return parseDestination(text)
  } catch (error) {
    throw error instanceof DestinationError ? new OptionError('log', error.message) : error
  }
}

/** Returns the settings as they would be after the changes, or throws OptionError. */
export function checkLogSettings(changes: Partial<Record<keyof LogSettings, unknown>>): LogSettings {
  const {log: target, nonblock, level, format} = {...logSettings, ...changes}
  if (format !== 'plain' && format !== 'json') throw new OptionError('format', 'expected json,plain')
  if (target !== undefined && typeof target !== 'string') throw new OptionError('log', 'should be of type string')
  if (nonblock !== undefined && typeof nonblock !== 'boolean') {
    throw new OptionError('nonblock', "option must be 'true' or 'false'")
  }
  const {kind} = destinationOf(target)
  if (kind === 'syslog' && format === 'json') throw new OptionError('format', "json can't be used with syslog logger")
  if (log.isOpen && target !== logSettings.log) throw new OptionError('log', "can't be set dynamically")
  if (log.isOpen && nonblock !== logSettings.nonblock) throw new OptionError('nonblock', "can't be set dynamically")
  if (nonblock && (kind === 'file' || kind === 'stderr')) {
    throw new OptionError('nonblock', 'the option is incompatible with file/stderr logger')
  }
  return {log: target, nonblock, level: checkLevel(level), format}
}

/** Changes the level and the format. */
export function adjustLog({level, format}: LogSettings): void {
  Object.assign(logSettings, {level, format})
  log.level = levelNumber(level)
  log.format = format
}

/** Takes checked settings, and opens the log unless it is open. It throws if the destination cannot be opened. */
export function openLog(settings: LogSettings): void {
  if (!log.isOpen) log.open(destinationOf(settings.log), settings.nonblock ?? true)
  Object.assign(logSettings, settings)
  adjustLog(settings)
}
