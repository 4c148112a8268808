/** What every kind of backup takes from a running or stopped instance. */
import {closeSync, constants, existsSync, lstatSync, openSync, readFileSync} from 'node:fs'
import {scriptOf, type DataPaths, type Instance} from '../config/instance.js'
import {asUser, serviceUser} from '../config/service-user.js'
import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {findCheckpoint, type Checkpoint} from '../history/checkpoint.js'
import {planStart, unseenByServer} from '../history/names-and-headers.js'
import {describeVclock} from '../history/point/describe.js'
import {stopAtProblem} from '../history/problem.js'
import {callInstance, ControlError} from '../instance/control.js'
import type {HeldFiles} from '../instance/data/held-files.js'
import type {Progress} from '../system/progress.js'
import type {LogFile} from '../xlog/file/log-file.js'
import {Vclock} from '../xlog/vclock.js'
import positionQuery from './position-query.lua'

export interface Position {
  vclock: Vclock
  /** A moment by which its process had started. */
  runsSinceMs: number
}

/**
 * Where a running instance stands, with its files brought up to there. Undefined if it cannot say.
 * `beforeSnapshot` is called for one that keeps no xlog, and may refuse.
 */
export async function askPosition(
  instance: Instance,
  progress: Progress,
  beforeSnapshot?: () => void,
): Promise<Position | undefined> {
  type Answer = {vclock: [number, number][]; uptime: number; needsSnapshot: boolean} | undefined
  try {
    const answer = await callInstance<Answer>(instance, positionQuery)
    if (answer?.needsSnapshot) {
      beforeSnapshot?.()
      await callInstance(instance, 'box.snapshot()', {timeoutMs: 0})
    }
    return answer && {vclock: new Vclock(answer.vclock), runsSinceMs: Date.now() - answer.uptime * 1000}
  } catch (error) {
    if (!(error instanceof ControlError)) throw error
    if (error.reason !== 'absent') progress.warn(`${error.message}; the backup has what its files hold`)
    return undefined
  }
}

export function checkReached({name}: Instance, end: Vclock, reached: Position | undefined): void {
  if (!reached || end.covers(reached.vclock)) return
  throw new CtlError(
    `${name} is at ${describeVclock(reached.vclock)}, and its files end at ${describeVclock(end)}: a log is missing`,
    [`write all its data anew with \`ctl eval ${name} -e 'box.snapshot()'\`, then back it up`],
    ExitCode.damagedLog,
  )
}

/** Opens all but vinyl's runs. There is a snapshot among them. */
export function holdFiles(name: string, paths: DataPaths, held: HeldFiles): LogFile[] {
  // The snapshots are opened first, so that the other files reach at least as far as any of them.
  const files = [
    ...held.holdAll(paths.memtxDir, 'snap'),
    ...held.holdAll(paths.walDir, 'xlog'),
    ...held.holdAll(paths.vinylDir, 'vylog'),
    ...held.list(paths.vinylDir, 'run', 'index'),
  ]
  if (planStart(files, paths)) return files
  throw new CtlError(`${name} has no data: there is no snapshot in ${paths.memtxDir}`, [
    `start it once: ctl start ${name}`,
  ])
}

/** The newest whole checkpoint among the files of `holdFiles`. */
export function checkpointOf(files: LogFile[], held: HeldFiles, progress: Progress): Checkpoint {
  const checkpoint = findCheckpoint(files, {hold: (run) => held.hold(run), progress})!
  unseenByServer(checkpoint.history, files).forEach(stopAtProblem)
  return checkpoint
}

/** Root follows a link only as far as the service user could. */
export function readScript({config}: Instance, script: string): Buffer {
  if (lstatSync(script).isSymbolicLink()) return asUser(serviceUser(config), () => readFileSync(script))
  const fd = openSync(script, constants.O_RDONLY | constants.O_NOFOLLOW)
  try {
    return readFileSync(fd)
  } finally {
    closeSync(fd)
  }
}

/** A cluster config is no script: it belongs to all its members. */
export function savedScriptOf(instance: Instance): Buffer | undefined {
  const script = scriptOf(instance)
  return script !== undefined && existsSync(script) ? readScript(instance, script) : undefined
}
