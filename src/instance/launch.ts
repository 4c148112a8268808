import {spawn, type ChildProcess} from 'node:child_process'
import {closeSync, constants, fstatSync, ftruncateSync, openSync, writeSync} from 'node:fs'
import type {Socket} from 'node:net'
import {dirname} from 'node:path'
import type {Engine} from '../config/engines.js'
import type {Instance} from '../config/instance.js'
import type {Settings} from '../config/lua-syntax.js'
import {asUser, serviceUser, type Account} from '../config/service-user.js'
import {explainSystemError} from '../errors/system-error.js'
import {builtFile} from '../system/installation.js'
import {engineCommand} from './engine-command.js'
import type {LogMark} from './log-file.js'

const LOG_MODE = 0o640

/** What launcher.lua is told. */
interface LaunchPlan {
  name: string
  script: string
  arg0: string
  args: readonly string[]
  pidFile: string
  controlSocket: string
  logFile: string
  pathsFile: string
  user: Account | undefined
  /** Whether a `username` in the script is to be obeyed. */
  mayChangeUser: boolean
  defaults: Settings
}

/** How a script is called, where that differs from the usual. */
export interface Invocation {
  cwd?: string
  arg0?: string
  args?: readonly string[]
  isRestart?: boolean
}

/** How far a start has come: before the script, or before, inside or after its first `box.cfg`. */
export type Phase = 'engine' | 'unconfigured' | 'recovery' | 'script'

type Report =
  | {event: 'phase'; phase: Phase}
  | ({event: 'log'} & LogMark)
  | {event: 'failed'; cause: string}
  | {event: 'ready'; status: string}

export interface Exit {
  code: number | null
  signal: NodeJS.Signals | null
}

/** Everything that the config gives to `box.cfg`. */
export function boxDefaults({config, configured}: Instance): Settings {
  const {walDir, memtxDir, vinylDir, logFile} = configured
  // Tarantool takes what stands before a colon for the kind of log.
  const log = config.logStream ?? (logFile.includes(':') ? `file:${logFile}` : logFile)
  return {...config.defaults, wal_dir: walDir, memtx_dir: memtxDir, vinyl_dir: vinylDir, log}
}

function openOutput(path: string, user: Account | undefined): number {
  try {
    return asUser(user, () => openSync(path, constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT, LOG_MODE))
  } catch (error) {
    throw explainSystemError(error, `write the log ${path}`) ?? error
  }
}

function serverEnvironment(plan: LaunchPlan, isRestart = false): NodeJS.ProcessEnv {
  return {
    ...process.env,
    ...(plan.user && {USER: plan.user.name, LOGNAME: plan.user.name}),
    CTL_LAUNCH: JSON.stringify(plan),
    TARANTOOLCTL: 'true',
    TARANTOOL_RESTARTED: isRestart ? 'true' : undefined,
    CTL_PASSWORD: undefined,
    // Real Tarantool would report itself ready at the end of box.cfg, before the script has run.
    NOTIFY_SOCKET: undefined,
  }
}

/** A server process that this ctl started, and what its launcher has reported so far. */
export class Launch {
  phase: Phase = 'engine'
  /** The error that the launcher caught. */
  cause: string | undefined
  /** Resolves with `box.info.status` once the server is ready. */
  readonly ready: Promise<string>
  /** Resolves once the process has ended and its last report has been read. */
  readonly exited: Promise<Exit>
  private readonly reports: Socket

  constructor(
    readonly child: ChildProcess,
    /** Where this run's log begins. */
    public log: LogMark,
  ) {
    this.reports = child.stdio[3] as Socket
    this.exited = new Promise((resolve) => child.once('close', (code, signal) => resolve({code, signal})))
    child.once('error', (error) => (this.cause = error.message))
    this.ready = new Promise((resolve) => {
      let unread = ''
      this.reports.on('error', () => this.reports.destroy())
      this.reports.setEncoding('utf8').on('data', (text: string) => {
        const lines = (unread + text).split('\n')
        unread = lines.pop()!
        for (const line of lines) this.receive(JSON.parse(line) as Report, resolve)
      })
    })
  }

  /** Ends what the script of a failed server started and left in its process group. */
  endChildren(): void {
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGTERM')
    } catch {
      // There are none, as is usual.
    }
  }

  /** Lets ctl exit while the server goes on. */
  detach(): void {
    this.reports.destroy()
    this.child.unref()
  }

  private receive(report: Report, onReady: (status: string) => void): void {
    if (report.event === 'phase') this.phase = report.phase
    else if (report.event === 'log') this.log = {path: report.path, offset: report.offset}
    else if (report.event === 'failed') this.cause = report.cause
    else onReady(report.status)
  }
}

/** Starts a server in a session of its own. It inherits the lock on `pidFd`, which the caller still has to close. */
export function launch(instance: Instance, engine: Engine, pidFd: number, invocation: Invocation): Launch {
  const {name, script, pidFile, controlSocket, pathsFile, config} = instance
  const {logFile} = instance.configured
  const {cwd = dirname(config.path), arg0 = script, args = []} = invocation
  const user = serviceUser(config)
  const mayChangeUser = !user && process.getuid?.() === 0
  const files = {script, pidFile, controlSocket, logFile, pathsFile}
  const plan = {name, ...files, arg0, args, user, mayChangeUser, defaults: boxDefaults(instance)}

  const command = engineCommand(engine, builtFile('launcher.lua'))
  const output = openOutput(logFile, user)
  try {
    const log = {path: logFile, offset: fstatSync(output).size}
    // Writing first finds a full disk while there is still no process to clean up.
    writeSync(pidFd, ' '.repeat(16), 0)
    const env = serverEnvironment(plan, invocation.isRestart)
    const child = spawn(...command, {cwd, env, detached: true, stdio: ['ignore', output, output, 'pipe', pidFd]})
    ftruncateSync(pidFd, writeSync(pidFd, String(child.pid ?? ''), 0))
    return new Launch(child, log)
  } finally {
    closeSync(output)
  }
}
