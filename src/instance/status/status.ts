import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {ExitCode} from '../../errors/ctl-error.js'
import {listenAddresses} from '../../iproto/address-option.js'
import {hidePassword} from '../../iproto/uri.js'
import {callInstance, ControlError} from '../control.js'
import {probeLiveness} from '../process/pid-file.js'
import {isSuspended, residentBytes, titleStatus} from '../process/server-process.js'
import {askSharding, type Sharding} from './sharding.js'
import statusQuery from './status.lua'

export type State = 'running' | 'loading' | 'stopped' | 'dead' | 'not answering'

export const STATE_EXIT_CODES: Record<State, ExitCode> = {
  running: ExitCode.ok,
  loading: ExitCode.ok,
  stopped: ExitCode.failed,
  dead: ExitCode.usage,
  'not answering': ExitCode.usage,
}

export const DEFAULT_STATUS_TIMEOUT_MS = 3000
export const AWAITING_QUORUM = 'waiting for quorum'
export const AWAITING_OWN_ROWS = 'read-only until its peers return the rows that it has lost'
export const NOT_CONFIGURED = 'box.cfg has not been called'
export const SCRIPT_RUNNING = 'its script is still busy'

/** What a server has against its cluster config. */
export interface Alert {
  type: 'warn' | 'error'
  message: string
}

export interface Status {
  name: string
  state: State
  /** More about the state, in words. */
  detail?: string | undefined
  /** What to do about it. */
  suggestions?: readonly string[]
  engine?: Engine
  version?: string
  pid?: number | undefined
  uptimeSeconds?: number
  listen?: string | undefined
  readOnly?: boolean
  lsn?: number
  /** The resident size of the process. */
  memoryBytes?: number | undefined
  /** The size of the memtx tuples. */
  dataBytes?: number
  alerts?: Alert[]
  sharding?: Sharding
  /** The process of tt's that started the server, and may restart it. */
  watchdogPid?: number
}

/** The result of status.lua. */
interface Answer {
  engine: Engine
  isStarting: boolean
  /** In words, if `ctl promote` has overridden its script. */
  role?: string
  hasVshard: boolean
  alerts?: Alert[]
  box?: Required<Pick<Status, 'version' | 'uptimeSeconds' | 'readOnly' | 'lsn' | 'dataBytes'>> & {
    status: string
    pid: number
    listen?: unknown
    bound?: unknown
    awaitsQuorum: boolean
  }
}

export function describeAlert({type, message}: Alert): string {
  return `its config has ${type === 'error' ? 'an error' : 'a warning'}: ${message}`
}

function livePid(instance: Instance): number | undefined {
  const liveness = probeLiveness(instance)
  return liveness.state === 'alive' ? liveness.pid : undefined
}

function watchdogOf(instance: Instance): Pick<Status, 'watchdogPid'> {
  const liveness = instance.watchdogLog === undefined ? undefined : probeLiveness(instance)
  return liveness?.state === 'alive' && liveness.watchdogPid !== undefined ? {watchdogPid: liveness.watchdogPid} : {}
}

function fromAnswer(instance: Instance, {engine, isStarting, role, box}: Answer): Status {
  const {name} = instance
  if (!box) return {name, state: 'loading', detail: NOT_CONFIGURED, engine, pid: livePid(instance)}
  const {status, awaitsQuorum, version, pid, uptimeSeconds, readOnly, lsn, dataBytes} = box
  const state = status === 'loading' ? 'loading' : 'running'
  let detail = role
  if (awaitsQuorum) detail = AWAITING_QUORUM
  else if (status === 'waiting_for_own_rows') detail = AWAITING_OWN_ROWS
  else if (status === 'hot_standby') detail = 'hot standby'
  else if (state === 'running' && isStarting) detail = SCRIPT_RUNNING
  const listen = listenAddresses(box.listen, box.bound).map(hidePassword).join(', ') || undefined
  const memoryBytes = residentBytes(pid)
  return {name, state, detail, engine, version, pid, uptimeSeconds, listen, readOnly, lsn, memoryBytes, dataBytes}
}

/** What the system tells of an instance whose control socket has failed. */
export function withoutAnswer(instance: Instance, failure: ControlError): Status {
  const {name} = instance
  const liveness = probeLiveness(instance)
  if (liveness.state === 'stopped') return {name, state: 'stopped'}
  if (liveness.state === 'dead') {
    const suggestions = [`see why with \`ctl log ${name}\`, then run \`ctl start ${name}\``]
    return {name, state: 'dead', detail: 'it ended without shutting down', suggestions}
  }
  const {pid, watchdogPid} = liveness
  if (pid === undefined && watchdogPid !== undefined) {
    const suggestions = [`see why with \`ctl log ${name}\`; \`ctl stop ${name}\` ends the restarts`]
    return {name, state: 'not answering', watchdogPid, detail: "tt's watchdog runs, and has no server now", suggestions}
  }
  if (pid === undefined) return {name, state: 'loading'}
  const known = {name, pid, memoryBytes: residentBytes(pid)}
  if (isSuspended(pid)) {
    const suggestions = [`resume it with \`kill -CONT ${pid}\``]
    return {...known, state: 'not answering', detail: 'the process is suspended', suggestions}
  }
  // A recovery may not yield for minutes, and before the launcher has set a title there is no socket yet.
  const title = titleStatus(pid)
  if (title === 'loading' || (title === undefined && failure.reason === 'absent')) return {...known, state: 'loading'}
  if (failure.reason === 'denied') {
    return {...known, state: 'running', detail: failure.message, suggestions: failure.suggestions}
  }
  const detail = failure.reason === 'absent' ? `nothing listens on ${instance.controlSocket}` : failure.detail
  const suggestions = [`read \`ctl log ${name}\`; if it is stuck, run \`ctl restart --force ${name}\``]
  return {...known, state: 'not answering', detail, suggestions}
}

/** Finds an instance's state within about `timeoutMs`. */
export async function readStatus(instance: Instance, timeoutMs = DEFAULT_STATUS_TIMEOUT_MS): Promise<Status> {
  const ask = async () => {
    try {
      const argument = instance.launch.kind === 'cluster'
      const answer = await callInstance<Answer>(instance, statusQuery, {timeoutMs, argument})
      const sharding = answer.hasVshard && (await askSharding(instance, timeoutMs))
      return {
        ...fromAnswer(instance, answer),
        ...(answer.alerts && {alerts: answer.alerts}),
        ...(sharding && {sharding}),
        ...watchdogOf(instance),
      }
    } catch (error) {
      if (error instanceof ControlError) return error
      throw error
    }
  }
  const first = await ask()
  if (!(first instanceof ControlError)) return first
  const status = withoutAnswer(instance, first)
  if (status.state !== 'not answering' || first.reason !== 'absent') return status
  // The socket may have appeared between the two looks.
  const second = await ask()
  return second instanceof ControlError ? withoutAnswer(instance, second) : second
}
