import {spawn, type ChildProcess} from 'node:child_process'
import {closeSync, constants, existsSync, fstatSync, ftruncateSync, openSync, realpathSync, writeSync} from 'node:fs'
import type {Socket} from 'node:net'
import {dirname, join} from 'node:path'
import {engineCommand} from '../../config/engine/command.js'
import type {Engine} from '../../config/engine/engines.js'
import type {DataFolders, Instance} from '../../config/instance.js'
import {readLuaSource} from '../../config/lua-source.js'
import type {Settings} from '../../config/lua-syntax.js'
import {asUser, serviceUser, type Account} from '../../config/service-user.js'
import {attempting} from '../../errors/system-error.js'
import {quoteLuaString} from '../../lua/quote.js'
import {builtFile} from '../../system/installation.js'
import {findKnownData, type KnownData} from '../data/known-data.js'
import {roleFileOf} from '../data/role-file.js'
import type {LogMark} from '../log/file.js'
import type {Alert} from '../status/status.js'
import {takeoverVariables} from './takeover.js'

const LOG_MODE = 0o640

/** What launcher.lua is told. */
interface LaunchPlan {
  name: string
  /** The script or, for the instance `member` of a cluster config, that file. */
  script: string
  member: string | undefined
  scriptBytes: number
  arg0: string
  args: readonly string[]
  pidFile: string
  controlSocket: string
  logFile: string
  pathsFile: string
  roleFile: string
  /** The .rocks folders that stay within reach, wherever the script goes. */
  rocksTrees: string[]
  user: Account | undefined
  /** Whether a `username` in the script is to be obeyed. */
  mayChangeUser: boolean
  defaults: Settings
  knownData: KnownData[]
  isBackground: boolean
  notifySocket: string | undefined
}

/** How a script is called, where that differs from the usual. */
export interface Invocation {
  cwd?: string
  arg0?: string
  args?: readonly string[]
  isRestart?: boolean
  /** ctl stays with the server for as long as that runs. */
  isForeground?: boolean
}

/** How far a start has come: before the script, or before, inside or after its first `box.cfg`. */
export type Phase = 'engine' | 'unconfigured' | 'recovery' | 'script'

type Report =
  | {event: 'phase'; phase: Phase}
  | ({event: 'log'} & LogMark)
  | {event: 'paths'; paths: DataFolders; logsToOutput: boolean}
  | {event: 'forced'; isLogged: boolean}
  | {event: 'ended'; isInTransaction: boolean}
  | {event: 'failed'; cause: string}
  | {event: 'ready'; status: string; alerts?: Alert[]; role?: string}

export interface Exit {
  code: number | null
  signal: NodeJS.Signals | null
}

/** Everything that the config gives to `box.cfg`. */
export function boxDefaults({config, configured, launch}: Instance): Settings {
  const {walDir, memtxDir, vinylDir, logFile} = configured
  // Tarantool takes what stands before a colon for the kind of log.
  const log = config.logStream ?? (logFile.includes(':') ? `file:${logFile}` : logFile)
  return {
    ...(launch.kind === 'script' && launch.defaults),
    wal_dir: walDir,
    memtx_dir: memtxDir,
    vinyl_dir: vinylDir,
    log,
  }
}

function findRocksTrees(cwd: string, script: string): string[] {
  const folders = [cwd, dirname(script), ...(existsSync(script) ? [dirname(realpathSync(script))] : [])]
  return [...new Set(folders)].map((folder) => join(folder, '.rocks')).filter((tree) => existsSync(tree))
}

function openOutput(path: string, user: Account | undefined): number {
  const flags = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT
  return attempting(`write the log ${path}`, () => asUser(user, () => openSync(path, flags, LOG_MODE)))
}

function serverEnvironment(plan: LaunchPlan, cwd: string, isRestart = false): NodeJS.ProcessEnv {
  return {
    ...process.env,
    ...(plan.user && {USER: plan.user.name, LOGNAME: plan.user.name}),
    PWD: cwd,
    CTL_LAUNCH: JSON.stringify(plan),
    TARANTOOLCTL: plan.member === undefined ? 'true' : undefined,
    TARANTOOL_RESTARTED: isRestart ? 'true' : undefined,
    CTL_PASSWORD: undefined,
    // Real Tarantool would report itself ready at the end of box.cfg, before the script has run. It looks only
    // as it starts, so the launcher puts this back for the script.
    NOTIFY_SOCKET: undefined,
  }
}

/** A server process that this ctl started, and what its launcher has reported so far. */
export class Launch {
  private onConfiguring: (() => void) | undefined
  phase: Phase = 'engine'
  /** The error that the launcher caught. */
  cause: string | undefined
  /** The folders that `box.cfg` was given. */
  folders: DataFolders | undefined
  /** The script has asked for its log on stdout or stderr. */
  logsToOutput = false
  /** Set after a recovery under `force_recovery`. `isLogged` tells whether the log shows all that it skipped. */
  forcedRecovery: {isLogged: boolean} | undefined
  /** Set once the script's own fiber has ended. */
  scriptEnd: {atMs: number; isInTransaction: boolean} | undefined
  /** What the server had against its cluster config when it became ready. */
  alerts: Alert[] = []
  /** In words, if the role that `ctl promote` gave it overrides its script. */
  role: string | undefined
  /** Resolves with `box.info.status` once the server is ready. */
  readonly ready: Promise<string>
  /** Resolves once the process has ended and its last report has been read. */
  readonly exited: Promise<Exit>
  /** Resolves once `box.cfg` has been called. */
  readonly configuring = new Promise<void>((resolve) => (this.onConfiguring = resolve))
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
    else if (report.event === 'paths') [this.folders, this.logsToOutput] = [report.paths, report.logsToOutput]
    else if (report.event === 'forced') this.forcedRecovery = {isLogged: report.isLogged}
    else if (report.event === 'ended') {
      this.scriptEnd = {atMs: performance.now(), isInTransaction: report.isInTransaction}
    } else if (report.event === 'failed') this.cause = report.cause
    else {
      this.alerts = report.alerts ?? []
      this.role = report.role
      onReady(report.status)
    }
    if (this.folders) this.onConfiguring?.()
  }
}

function engineArguments({launch}: Instance, engine: Engine): string[] {
  const launcher = builtFile('launcher.lua')
  if (launch.kind === 'script') return [launcher]
  const flags = ['--name', launch.member, '--config', launch.path]
  // What the application starts must not inherit the lock, so the launcher goes first where it can.
  return engine === 'bundled' ? [...flags, launcher] : [...flags, '-e', `dofile(${quoteLuaString(launcher)})`]
}

/** Starts a server in a session of its own. It inherits the lock on `pidFd`, which the caller still has to close. */
export function launch(instance: Instance, engine: Engine, pidFd: number, invocation: Invocation): Launch {
  const {name, pidFile, controlSocket, pathsFile, config} = instance
  const script = instance.launch.path
  const {logFile} = instance.configured
  const {cwd = instance.workDir, arg0 = script, args = []} = invocation
  const user = serviceUser(config)
  const mayChangeUser = !user && process.getuid?.() === 0
  const files = {script, pidFile, controlSocket, logFile, pathsFile, roleFile: roleFileOf(instance)}
  const member = instance.launch.kind === 'cluster' ? instance.launch.member : undefined
  const source = Buffer.from(member === undefined ? readLuaSource(script, 'script') : '', 'latin1')
  const plan: LaunchPlan = {
    name,
    ...files,
    member,
    rocksTrees: findRocksTrees(cwd, script),
    scriptBytes: source.length,
    arg0,
    args,
    user,
    mayChangeUser,
    defaults: boxDefaults(instance),
    knownData: findKnownData(instance),
    isBackground: !invocation.isForeground,
    notifySocket: process.env.NOTIFY_SOCKET,
  }

  const command = engineCommand(engine, ...engineArguments(instance, engine))
  const output = openOutput(logFile, user)
  try {
    const log = {path: logFile, offset: fstatSync(output).size}
    // Writing first finds a full disk while there is still no process to clean up.
    attempting(`write the pid file ${pidFile}`, () => writeSync(pidFd, ' '.repeat(16), 0))
    const env = {
      ...serverEnvironment(plan, cwd, invocation.isRestart),
      ...instance.launch.env,
      ...takeoverVariables(instance, engine),
    }
    const child = spawn(...command, {cwd, env, detached: true, stdio: ['pipe', output, output, 'pipe', pidFd]})
    ftruncateSync(pidFd, writeSync(pidFd, String(child.pid ?? ''), 0))
    // An engine that ends before it has read the script is reported by its exit.
    child.stdin?.on('error', () => undefined).end(source)
    const server = new Launch(child, log)
    // A cluster config is applied with no word to ctl until that is over.
    if (member !== undefined) Object.assign(server, {phase: 'recovery', folders: instance.configured})
    return server
  } finally {
    closeSync(output)
  }
}
