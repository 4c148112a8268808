import {closeSync} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {readLuaSource} from '../../config/lua-source.js'
import {CtlError} from '../../errors/ctl-error.js'
import {checkFolders} from '../check/folders.js'
import {checkSocketPath} from '../control.js'
import {predictPaths} from '../data/actual-paths.js'
import {dataFilesIn, refuseLossyStart} from '../data/data-files.js'
import {finishInnerSwap} from '../data/inner-swap.js'
import {prepareDirectories} from '../data/directories.js'
import {refuseLeavingData, rememberFolders} from '../data/known-data.js'
import {linesSince} from '../log/file.js'
import {claimPidFile, releasePidFile, removeLeftovers} from '../process/pid-file.js'
import {
  AWAITING_OWN_ROWS,
  AWAITING_QUORUM,
  describeAlert,
  NOT_CONFIGURED,
  readStatus,
  SCRIPT_RUNNING,
  type Status,
} from '../status/status.js'
import {chooseClusterEngine, chooseEngine} from './choose-engine.js'
import {PHASE_ACTIVITY, StartDeadline} from './deadline.js'
import {describeDroppedRows} from './dropped-rows.js'
import {startFailure} from './failure.js'
import {launch, type Invocation, type Launch, type Phase} from './launch.js'
import {handOverEmptyXlog} from './takeover.js'

const POLL_MS = 100
const PROGRESS_INTERVAL_MS = 1500
const PROGRESS_QUERY_MS = 200
const ANSWER_TIMEOUT_MS = 10_000
/** How long the shutdown triggers of a script that has failed may run. */
const FAILED_EXIT_MS = 5000
/** How long the fibers of a script that has ended, or a script that does not mention it, have to call `box.cfg`. */
const NO_DATABASE_MS = {ended: 1000, unmentioned: 3000}
const APPLYING_CONFIG = 'its config, with its roles and its app, is still being applied'
const NO_DATABASE = 'no database'
const STATUS_DETAILS: Record<string, string> = {
  orphan: AWAITING_QUORUM,
  waiting_for_own_rows: AWAITING_OWN_ROWS,
  hot_standby: 'hot standby',
  [NO_DATABASE]: NOT_CONFIGURED,
}

export interface StartOptions extends Invocation {
  engine?: Engine | undefined
  /** How long to wait for readiness; without it, each phase has a limit of its own. */
  timeoutMs?: number | undefined
  /** Called now and then while a start takes long. */
  onProgress?: (activity: string) => void
  /** Called for what an operator must know of a start, also of one that then fails. */
  onWarning?: (warning: string) => void
  /** Names a member of its replica set that was started with it, and has failed. */
  lostPeer?: () => string | undefined
  /** Called once the server process exists. */
  onLaunch?: (launch: Launch) => void
}

export interface Started {
  result: 'started' | 'already running'
  engine: Engine | undefined
  pid: number | undefined
  detail?: string | undefined
  warnings?: string[]
}

export function engineFor(instance: Instance, flag: Engine | undefined): Engine {
  const choice = {flag, config: instance.config, files: dataFilesIn(predictPaths(instance))}
  return instance.launch.kind === 'cluster' ? chooseClusterEngine(choice) : chooseEngine(choice)
}

async function describeProgress(instance: Instance, server: Launch): Promise<string> {
  const {phase, log} = server
  if (phase !== 'recovery') return instance.launch.kind === 'cluster' ? APPLYING_CONFIG : PHASE_ACTIVITY[phase]
  const {detail} = await readStatus(instance, PROGRESS_QUERY_MS)
  if (detail === AWAITING_QUORUM) return `it is ${detail}`
  if (detail === SCRIPT_RUNNING && instance.launch.kind === 'cluster') {
    server.phase = 'script'
    return APPLYING_CONFIG
  }
  const message = linesSince(log, 1)[0]?.replace(/^.*? [A-Z!]> /, '')
  return `${PHASE_ACTIVITY[phase]}${message ? ` (${message})` : ''}`
}

/** A supervisor waits without limit, so a service that has no database must count as ready at some point. */
function servesWithoutDatabase(
  {launch: {path: script}}: Instance,
  {phase, scriptEnd}: Launch,
  elapsedMs: number,
): boolean {
  if (phase !== 'unconfigured') return false
  if (scriptEnd) return performance.now() > scriptEnd.atMs + NO_DATABASE_MS.ended
  return elapsedMs > NO_DATABASE_MS.unmentioned && !/^(?!\s*--).*\bbox\.cfg\b/m.test(readLuaSource(script, 'script'))
}

function warningsOf(server: Launch): string[] {
  const rolledBack = server.scriptEnd?.isInTransaction && 'the script left a transaction open, so that was rolled back'
  return [describeDroppedRows(server), rolledBack, ...server.alerts.map(describeAlert)].filter(
    (warning) => typeof warning === 'string',
  )
}

/** A member that has data serves without its peers, but a new one needs them. */
function refuseWaitingInVain(instance: Instance, {child}: Launch, lostPeer: string | undefined): void {
  if (lostPeer === undefined || dataFilesIn(instance.configured).length > 0) return
  throw new CtlError(
    `is new, and waits for ${lostPeer}, which did not start; it was left running (pid ${child.pid!})`,
    [`mend ${lostPeer}, then start the application again; or end it with \`ctl stop ${instance.name}\``],
  )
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
    if (options.isForeground && servesWithoutDatabase(instance, server, deadline.elapsedMs)) return NO_DATABASE
    if (progress?.activity.endsWith(AWAITING_QUORUM)) refuseWaitingInVain(instance, server, options.lostPeer?.())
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
    if (engine === 'tarantool') handOverEmptyXlog(instance)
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

  if (instance.problem) throw instance.problem
  if (instance.launch.kind === 'script') readLuaSource(instance.launch.path, 'script')
  finishInnerSwap(instance, predictPaths(instance))
  refuseLeavingData(instance, options.cwd)
  refuseLossyStart(instance)
  const engine = engineFor(instance, options.engine)
  prepareDirectories(instance)
  requireWritableFolders(instance)
  const server = await launchIfFree(instance, engine, options)
  if (!server) return startInstance(instance, options)
  options.onLaunch?.(server)
  let status, warnings
  try {
    status = await awaitLaunch(instance, engine, server, options)
  } finally {
    if (!options.onLaunch) server.detach()
    if (server.folders && (status !== undefined || server.phase === 'script')) rememberFolders(instance, server.folders)
    warnings = warningsOf(server)
    for (const warning of warnings) options.onWarning?.(warning)
  }
  if (server.alerts.some(({type}) => type === 'error')) {
    throw new CtlError(`could not apply all of its config, and was left running (pid ${server.child.pid!})`, [
      `mend ${instance.launch.path}, then run \`ctl reload ${instance.name}\``,
    ])
  }
  const detail = [STATUS_DETAILS[status], server.role].filter(Boolean).join('; ') || undefined
  return {result: 'started', engine, pid: server.child.pid, detail, ...(warnings.length > 0 && {warnings})}
}
