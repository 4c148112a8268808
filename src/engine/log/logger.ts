import {messageOf} from '../../errors/ctl-error.js'
import {libcFunction} from '../../system/libc.js'
import type {Destination} from './destination.js'
import {formatJson, formatPlain, type LogEntry, type SourcePosition} from './formats.js'
import {LogLevel} from './levels.js'
import {openFileSink, openPipeSink, stderrSink, type Sink} from './sinks.js'
import {openSyslogSink, syslogFormat} from './syslog.js'

export type LogFormat = 'plain' | 'json'

const dup2 = libcFunction('int dup2(int from, int to)')
const STANDARD_OUTPUTS = [1, 2]

const asBytes = (text: string | Buffer) => (typeof text === 'string' ? Buffer.from(text) : text).toString('latin1')

function openSink(destination: Destination, mayDrop: boolean): Sink {
  switch (destination.kind) {
    case 'stderr':
      return stderrSink
    case 'file':
      return openFileSink(destination.path)
    case 'pipe':
      return openPipeSink(destination.command, mayDrop)
    case 'syslog':
      return openSyslogSink(destination, mayDrop)
  }
}

/** Writes each entry before it returns, so a crash loses none. Until `open`, bare messages go to stderr. */
class Logger {
  level: number = LogLevel.info
  /** Levels that override it under a cluster config. `tarantool` stands for the entries that name no module. */
  moduleLevels = new Map<string, number>()
  format: LogFormat = 'plain'
  /** Set by the scheduler. Undefined stands for the event loop itself. */
  currentFiber: () => {id: number; name: string} | undefined = () => undefined
  private sink: Sink | undefined
  private fixedFormat: ((entry: LogEntry) => string) | undefined
  private capturesOutput = false

  get isOpen(): boolean {
    return this.sink !== undefined
  }

  /** The process that reads a piped log; otherwise 0. */
  get readerPid(): number {
    return this.sink?.pid ?? 0
  }

  /** With `mayDrop`, a pipe or a syslog daemon that falls behind loses lines instead of holding the server up. */
  open(destination: Destination, mayDrop: boolean): void {
    this.sink = openSink(destination, mayDrop)
    if (destination.kind === 'syslog') this.fixedFormat = syslogFormat(destination)
  }

  /** Sends stdout and stderr to the log as well, also after each rotation. */
  captureOutput(): void {
    this.capturesOutput = true
    if (this.sink) for (const fd of STANDARD_OUTPUTS) dup2(this.sink.fd, fd)
  }

  /** Reopens a log file by its name. If that fails, the old file stays in use. */
  rotate(): void {
    if (!this.sink?.reopen) return
    try {
      this.sink.reopen()
    } catch (error) {
      return this.error(`cannot reopen the log file: ${messageOf(error)}`)
    }
    if (this.capturesOutput) this.captureOutput()
    this.info('log file has been reopened')
  }

  isEnabled(level: number, module = 'tarantool'): boolean {
    return level <= (this.moduleLevels.get(module) ?? this.level)
  }

  write(
    level: LogLevel,
    message: string | Buffer,
    position?: SourcePosition,
    isJsonObject = false,
    module?: string,
  ): void {
    if (!this.isEnabled(level, module)) return
    const fiber = this.currentFiber()
    const line = this.formatEntry({
      level,
      message: asBytes(message),
      isJsonObject,
      module: module && asBytes(module),
      time: new Date(),
      fiber: fiber && {id: fiber.id, name: asBytes(fiber.name)},
      position: position && {file: asBytes(position.file), line: position.line},
    })
    const bytes = Buffer.from(line, 'latin1')
    const sink = this.sink ?? stderrSink
    sink.write(bytes)
    // Whoever started the server sees why it ended, wherever the log is.
    if (level === LogLevel.fatal && sink !== stderrSink && !this.capturesOutput) stderrSink.write(bytes)
  }

  fatal(message: string): void {
    this.write(LogLevel.fatal, message)
  }

  /** Ends the process at once, with no exit hooks: for when going on could lose data. */
  panic(message: string): never {
    this.fatal(message)
    process.removeAllListeners('exit')
    process.exit(1)
  }

  error(message: string, position?: SourcePosition): void {
    this.write(LogLevel.error, message, position)
  }

  crit(message: string): void {
    this.write(LogLevel.crit, message)
  }

  warn(message: string, position?: SourcePosition): void {
    this.write(LogLevel.warn, message, position)
  }

  info(message: string): void {
    this.write(LogLevel.info, message)
  }

  verbose(message: string): void {
    this.write(LogLevel.verbose, message)
  }

  private formatEntry(entry: LogEntry): string {
    if (!this.sink) return `${entry.message}\n`
    return (this.fixedFormat ?? (this.format === 'json' ? formatJson : formatPlain))(entry)
  }
}

export const log = new Logger()
