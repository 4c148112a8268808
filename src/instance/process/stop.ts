import {lstatSync, realpathSync} from 'node:fs'
import {basename, dirname, join} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {formerPidFile, rememberLiveFolders} from '../data/known-data.js'
import {readStatus} from '../status/status.js'
import {probeLiveness, removeLeftovers} from './pid-file.js'
import {holdsPidFile, isSuspended, watchForExit} from './server-process.js'
import {POLL_MS, signal, waitUntil} from './signal.js'
import {stoppableWatchdog, type Stoppable} from './watchdog.js'

export const DEFAULT_STOP_TIMEOUT_SECONDS = 30
const FOLDERS_QUERY_MS = 500
const KILL_WAIT_MS = 30_000
/** How long a lock and the pid in its file may disagree, as they do while a server starts or exits. */
const SETTLE_MS = 2000

export interface StopOptions {
  timeoutMs: number
  /** Send SIGKILL once the time is up. */
  force?: boolean
}

export interface Stopped {
  result: 'stopped' | 'killed' | 'already stopped'
  pid?: number
  detail?: string
}

/** A server whose pid file has been removed can still say who it is. */
async function findWithoutPidFile(instance: Instance): Promise<number | undefined> {
  const {pid} = await readStatus(instance)
  if (pid === undefined) return undefined
  const path = join(realpathSync(dirname(instance.pidFile)), basename(instance.pidFile))
  const ownerUid = lstatSync(instance.controlSocket, {throwIfNoEntry: false})?.uid
  return ownerUid !== undefined && holdsPidFile(pid, path, ownerUid) ? pid : undefined
}

function unknownHolder({pidFile}: Instance, pid: number | undefined): CtlError {
  const named = pid === undefined ? 'it names no process' : `not by process ${pid}, which it names`
  return new CtlError(`${pidFile} is locked, but ${named}, so nothing was signalled`, [
    'if the server runs in another container, stop it there',
    `find the holder with \`fuser -v ${pidFile}\``,
  ])
}

function unknownListener({controlSocket}: Instance): CtlError {
  return new CtlError(`a process that ctl cannot see listens on ${controlSocket}, so nothing was signalled`, [
    'if the server runs in another container, stop it there',
  ])
}

/** The instance's server, or a watchdog that has none, proven by what it holds and never just read from a file. */
async function findServer(instance: Instance): Promise<{pid: number | undefined; watchdogPid?: number | undefined}> {
  const giveUpAt = performance.now() + SETTLE_MS
  for (;;) {
    const liveness = probeLiveness(instance)
    if (liveness.state !== 'alive') return {pid: await findWithoutPidFile(instance)}
    const {file, watchdogPid} = liveness
    const pid = liveness.pid ?? watchdogPid
    if (pid !== undefined && (!file || holdsPidFile(pid, file, file.uid))) return {pid, watchdogPid}
    if (performance.now() > giveUpAt) throw file ? unknownHolder(instance, pid) : unknownListener(instance)
    await sleep(POLL_MS)
  }
}

/** A server that was started before `pid_file` changed is not stopped, though nothing is in the new place. */
function refuseFormerServer(instance: Instance): void {
  const pidFile = formerPidFile(instance)
  if (pidFile === undefined || probeLiveness({...instance, pidFile}).state !== 'alive') return
  throw new CtlError(`is still running under its former pid file, ${pidFile}`, [
    `set ${instance.config.kind === 'tt' ? 'app.run_dir' : 'pid_file'} in ${instance.config.path} back to ${dirname(pidFile)} until it is stopped`,
  ])
}

function stoppableServer(pid: number): Stoppable {
  const hasExited = watchForExit(pid)
  return {
    hasExited,
    terminate(timeoutMs) {
      signal(pid, 'SIGTERM')
      return waitUntil(hasExited, timeoutMs)
    },
    kill: () => signal(pid, 'SIGKILL'),
  }
}

/** Stops an instance. On return its process is gone, and its port and files are free. */
export async function stopInstance(instance: Instance, {timeoutMs, force = false}: StopOptions): Promise<Stopped> {
  const {pid, watchdogPid} = await findServer(instance)
  if (pid === undefined) {
    refuseFormerServer(instance)
    if (probeLiveness(instance).state !== 'dead') return {result: 'already stopped'}
    await removeLeftovers(instance)
    return {result: 'already stopped', detail: 'removed its stale pid file'}
  }

  // A kill that is wanted at once does not wait for an answer.
  if (timeoutMs > 0) await rememberLiveFolders(instance, Math.min(timeoutMs, FOLDERS_QUERY_MS))
  const server = watchdogPid === undefined ? stoppableServer(pid) : stoppableWatchdog(watchdogPid)
  const hasObeyed = await server.terminate(timeoutMs)
  if (!hasObeyed) {
    const {name} = instance
    if (!force) {
      throw new CtlError(`is still running (pid ${pid}) ${timeoutMs / 1000} s after it was told to stop`, [
        ...(isSuspended(pid) ? [`it is suspended: resume it with \`kill -CONT ${pid}\`, and it will stop`] : []),
        `wait longer with \`ctl stop --timeout 300 ${name}\`, or kill it with \`ctl stop --force ${name}\``,
      ])
    }
    server.kill()
    if (!(await waitUntil(server.hasExited, KILL_WAIT_MS))) {
      throw new CtlError(`is still there (pid ${pid}) after SIGKILL`, ['check whether its disk is stuck (`dmesg`)'])
    }
  }
  await removeLeftovers(instance)
  return {result: hasObeyed ? 'stopped' : 'killed', pid}
}
