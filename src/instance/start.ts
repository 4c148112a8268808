import {closeSync} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import type {Engine} from '../config/engines.js'
import type {Instance} from '../config/instance.js'
import {readLuaSource} from '../config/lua-source.js'
import {CtlError} from '../errors/ctl-error.js'
import {predictPaths} from './actual-paths.js'
import {checkFolders} from './check-folders.js'
import {checkSocketPath} from './control.js'
import {prepareDirectories} from './directories.js'
import {chooseEngine} from './engine.js'
import {launch, type Invocation, type Launch, type Phase} from './launch.js'
import {linesSince} from './log-file.js'
import {claimPidFile, releasePidFile, removeLeftovers} from './pid-file.js'
import {startFailure} from './start-failure.js'
import {PHASE_ACTIVITY, StartDeadline} from './start-wait.js'
import {AWAITING_QUORUM, NOT_CONFIGURED, readStatus, SCRIPT_RUNNING, type Status} from './status.js'

const POLL_MS = 100
const PROGRESS_INTERVAL_MS = 1500
const PROGRESS_QUERY_MS = 200
const ANSWER_TIMEOUT_MS = 10_000
/** How long the shutdown triggers of a script that has failed may run. */
const FAILED_EXIT_MS = 5000

export interface StartOptions extends Invocation {
  engine?: Engine | undefined
  /** How long to wait for readiness; without it, each phase has a limit of its own. */
  timeoutMs?: number | undefined
  /** Called now and then while a start takes long. */
  onProgress?: (activity: string) => void
  /** Called once the server process exists. */
  onLaunch?: (launch: Launch) => void
}

export interface Started {
  result: 'started' | 'already running'
  engine: Engine | undefined
  pid: number | undefined
  detail?: string | undefined
}

export function engineFor(instance: Instance, flag: Engine | undefined): Engine {
  const {walDir, memtxDir} = predictPaths(instance)
  return chooseEngine({flag, config: instance.config, dataDirs: [walDir, memtxDir]})
}

async function describeProgress(instance: Instance, {phase, log}: Launch): Promise<string> {
  if (phase !== 'recovery') return PHASE_ACTIVITY[phase]
  const {detail} = await readStatus(instance, PROGRESS_QUERY_MS)
  if (detail === AWAITING_QUORUM) return `it is ${detail}`
  const message = linesSince(log, 1)[0]?.replace(/^.*? [A-Z!]> /, '')
  return `${PHASE_ACTIVITY[phase]}${message ? ` (${message})` : ''}`
}

/** Returns `box.info.status` once the server is ready. If it fails instead, no process is left. */
async function awaitLaunch(instance: Instance, engine: Engine, server: Launch, options: StartOptions): Promise<string> {
  const deadline = new StartDeadline(instance, options.timeoutMs)
  const outcome = Promise.race([server.ready, server.exited])
  let [reportedAtMs, failedAtMs] = [0, Infinity]
  let progress: {phase: Phase; activity: string} | undefined
  for (;;) {
    const settled = await Promise.race([outcome, sleep(POLL_MS, undefined, {ref: false})])
    if (typeof settled === 'string') return settled
    if (settled) {
      server.endChildren()
      await removeLeftovers(instance)
      throw startFailure(instance, engine, server, settled)
    }
    const {phase, cause, child} = server
    if (cause !== undefined) {
      failedAtMs = Math.min(failedAtMs, deadline.elapsedMs)
      if (deadline.elapsedMs > failedAtMs + FAILED_EXIT_MS) child.kill('SIGKILL')
      continue
    }
    deadline.check(phase, child.pid, progress?.phase === phase ? progress.activity : undefined)
    if (deadline.elapsedMs > reportedAtMs + PROGRESS_INTERVAL_MS) {
      progress = {phase, activity: await describeProgress(instance, server)}
      reportedAtMs = deadline.elapsedMs
      options.onProgress?.(progress.activity)
    }
  }
}

function phaseOf({state, detail}: Status): Phase | undefined {
  if (state === 'loading') return detail === NOT_CONFIGURED ? 'unconfigured' : 'recovery'
  return detail === SCRIPT_RUNNING ? 'script' : undefined
}

/** Waits for a start that someone else began. Undefined means that there is no server, or no longer one. */
async function awaitOther(instance: Instance, options: StartOptions): Promise<Started | undefined> {
  const deadline = new StartDeadline(instance, options.timeoutMs)
  for (;;) {
    const status = await readStatus(instance, ANSWER_TIMEOUT_MS)
    const {state, engine, pid, detail, suggestions = []} = status
    if (state === 'stopped' || state === 'dead') return undefined
    if (state === 'not answering') {
      throw new CtlError(
        `is already running (pid ${pid ?? 'unknown'}), but not answering: ${detail ?? ''}`,
        suggestions,
      )
    }
    const phase = phaseOf(status)
    if (!phase) return {result: 'already running', engine, pid, detail}
    const activity = detail === AWAITING_QUORUM ? `it is ${detail}` : PHASE_ACTIVITY[phase]
    deadline.check(phase, pid, activity)
    if (deadline.elapsedMs > PROGRESS_INTERVAL_MS) options.onProgress?.(activity)
    await sleep(POLL_MS)
  }
}

/** A server that only reads its data starts well enough, and fails at its first write. */
function requireWritableFolders(instance: Instance): void {
  const problem = checkFolders(instance, predictPaths(instance)).find(({severity}) => severity === 'error')
  if (problem) throw new CtlError(problem.message, problem.suggestion === undefined ? [] : [problem.suggestion])
}

/** Launches a server, unless another start has claimed the pid file first. */
async function launchIfFree(instance: Instance, engine: Engine, options: StartOptions): Promise<Launch | undefined> {
  const pidFd = await claimPidFile(instance)
  if (pidFd === undefined) return undefined
  let server
  try {
    server = launch(instance, engine, pidFd, options)
  } catch (error) {
    releasePidFile(instance, pidFd)
    throw error
  }
  closeSync(pidFd)
  return server
}

/** Starts an instance, and returns once it serves. If it throws, no process is left, unless the message says so. */
export async function startInstance(instance: Instance, options: StartOptions = {}): Promise<Started> {
  checkSocketPath(instance)
  const running = await awaitOther(instance, options)
  if (running) return running

  readLuaSource(instance.script, 'script')
  const engine = engineFor(instance, options.engine)
  prepareDirectories(instance)
  requireWritableFolders(instance)
  const server = await launchIfFree(instance, engine, options)
  if (!server) return startInstance(instance, options)
  options.onLaunch?.(server)
  try {
    const status = await awaitLaunch(instance, engine, server, options)
    const detail = {orphan: AWAITING_QUORUM, hot_standby: 'hot standby'}[status]
    return {result: 'started', engine, pid: server.child.pid, detail}
  } finally {
    if (!options.onLaunch) server.detach()
  }
}
