import {describeSharding} from '../../instance/status/sharding.js'
import type {State, Status} from '../../instance/status/status.js'
import {escapeControls, paint} from '../../terminal/output.js'
import {formatColumns} from '../columns.js'

const HEADINGS = ['INSTANCE', 'STATE', 'ENGINE', 'PID', 'UPTIME', 'LISTEN', 'MODE', 'LSN', 'MEMORY']
const STATE_COLUMN = 1
const COLOURS = {running: 'green', loading: 'yellow', stopped: 'dim', dead: 'red', 'not answering': 'red'} as const

export function formatUptime(seconds: number): string {
  const [days, hours, minutes] = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor)
  if (days) return `${days}d${hours!}h`
  if (hours) return `${hours}h${minutes!}m`
  return `${minutes ? `${minutes}m` : ''}${Math.floor(seconds % 60)}s`
}

function formatMemory(sizeBytes: number): string {
  const mebibytes = sizeBytes / 2 ** 20
  return mebibytes < 1024 ? `${Math.round(mebibytes)} MiB` : `${(mebibytes / 1024).toFixed(1)} GiB`
}

export function ifKnown<T>(value: T | undefined, format: (value: T) => string): string | undefined {
  return value === undefined ? undefined : format(value)
}

export function colour(state: State, text: string): string {
  return paint.stdout[COLOURS[state]](text)
}

function noteOf({detail, sharding}: Status): string {
  return [detail, sharding && describeSharding(sharding)].filter(Boolean).join('; ')
}

/** One line, such as `orders: running (tarantool engine, pid 812, up 3h7m, ...)`. */
export function formatStatusLine(status: Status): string {
  const facts = [
    ifKnown(status.engine, (engine) => `${engine} engine`),
    ifKnown(status.pid, (pid) => `pid ${pid}`),
    ifKnown(status.watchdogPid, (pid) => `under tt's watchdog ${pid}`),
    ifKnown(status.uptimeSeconds, (seconds) => `up ${formatUptime(seconds)}`),
    ifKnown(status.listen, (listen) => `listening on ${listen}`),
    status.readOnly && 'read-only',
    ifKnown(status.lsn, (lsn) => `LSN ${lsn}`),
    ifKnown(status.memoryBytes, formatMemory),
  ].filter(Boolean)
  const note = noteOf(status)
  const rest = `${facts.length > 0 ? ` (${facts.join(', ')})` : ''}${note && `; ${note}`}`
  return `${status.name}: ${colour(status.state, status.state)}${escapeControls(rest)}`
}

export function formatStatusTable(statuses: Status[]): string {
  const hasDetails = statuses.some(noteOf)
  const rows = statuses.map((status) => [
    status.name,
    status.state,
    ...[
      status.engine,
      ifKnown(status.pid, String),
      ifKnown(status.uptimeSeconds, formatUptime),
      status.listen,
      ifKnown(status.readOnly, (readOnly) => (readOnly ? 'ro' : 'rw')),
      ifKnown(status.lsn, String),
      ifKnown(status.memoryBytes, formatMemory),
    ].map((cell) => cell ?? '-'),
    ...(hasDetails ? [noteOf(status)] : []),
  ])
  return formatColumns([hasDetails ? [...HEADINGS, 'NOTE'] : HEADINGS, ...rows], (cell, row, column) =>
    row > 0 && column === STATE_COLUMN ? colour(statuses[row - 1]!.state, cell) : cell,
  )
}
