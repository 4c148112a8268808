import {basename} from 'node:path'
import {LogLevel} from './levels.js'

export interface SourcePosition {
  file: string
  line: number
}

/** One log entry. Its texts hold one byte in each character (latin1), so that any Lua string passes unchanged. */
export interface LogEntry {
  level: LogLevel
  message: string
  /** The message is a JSON object, whose members become those of a JSON entry. */
  isJsonObject: boolean
  time: Date
  fiber: {id: number; name: string} | undefined
  position: SourcePosition | undefined
  module?: string | undefined
}

const LEVEL_MARKS = 'F!ECWIVD'
const LEVEL_NAMES = Object.keys(LogLevel).map((name) => name.toUpperCase())

const twoDigits = (value: number) => String(value).padStart(2, '0')

/** `YYYY-MM-DDThh:mm:ss.mmm` in the local zone. */
function localTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, -1)
}

function zoneOffset(time: Date): string {
  const minutes = Math.abs(time.getTimezoneOffset())
  return `${time.getTimezoneOffset() > 0 ? '-' : '+'}${twoDigits(Math.floor(minutes / 60))}${twoDigits(minutes % 60)}`
}

/** What follows the time and the pid, in a plain line and in a syslog message. */
export function formatPlainText({level, message, fiber, position, module}: LogEntry): string {
  const isProblem = level === LogLevel.warn || level === LogLevel.error || level === LogLevel.syserror
  const place = isProblem && position ? ` ${basename(position.file)}:${position.line}` : ''
  const writer = `main${fiber ? `/${fiber.id}/${fiber.name}` : ''}${module ? `/${module}` : ''}`
  return `${writer}${place} ${LEVEL_MARKS.charAt(level)}> ${message}\n`
}

export function formatPlain(entry: LogEntry): string {
  return `${localTime(entry.time).replace('T', ' ')} [${process.pid}] ${formatPlainText(entry)}`
}

export function formatJson({level, message, isJsonObject, time, fiber, position, module}: LogEntry): string {
  const members = [
    `"time": "${localTime(time)}${zoneOffset(time)}"`,
    `"level": "${LEVEL_NAMES[level]!}"`,
    isJsonObject ? message.slice(1, -1) : `"message": ${JSON.stringify(message)}`,
    `"pid": ${process.pid} `,
    '"cord_name": "main"',
    fiber && `"fiber_id": ${fiber.id}, "fiber_name": ${JSON.stringify(fiber.name)}`,
    module && `"module": ${JSON.stringify(module)}`,
    position && `"file": ${JSON.stringify(position.file)}, "line": ${position.line}`,
  ]
  return `{${members.filter(Boolean).join(', ')}}\n`
}
