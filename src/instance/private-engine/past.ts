import {tmpdir} from 'node:os'
import {join} from 'node:path'
import type {Engine} from '../../config/engine/engines.js'
import {attempting} from '../../errors/system-error.js'
import {isCopyOfWholeSnapshot} from '../../history/checkpoint.js'
import type {Point} from '../../history/point/prefix.js'
import {planRestore, type RestorePlan} from '../../history/restore-plan.js'
import type {Source} from '../../history/source.js'
import type {Uri} from '../../iproto/uri.js'
import type {Progress} from '../../system/progress.js'
import {scratchDir} from '../../system/scratch-path.js'
import {shortSocketPath} from '../../system/socket-path.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'
import {writeFilesTo} from '../data/write-files.js'
import {choosePrivateEngine, SOCKET_NAME, startPrivateEngine} from './engine-process.js'

export interface PastOptions {
  progress: Progress
  /** The value of `--engine`. By default, the one that wrote the data. */
  engine?: Engine | undefined
  /** The xlogs that follow those of the source. */
  later?: LogFile[]
  /** Lets Lua change the copy. */
  isWritable?: boolean
}

/** The data as it was at a point, in a private engine. */
export interface Past {
  /** Speaks the binary protocol, as admin: for `callAddress`, or `openChannel({kind: 'uri', uri})`. */
  uri: Uri
  engine: Engine
  /** The position reached. */
  vclock: Vclock
  plan: RestorePlan
  /** Ends the engine and removes its folder. Both also go when this process does. */
  close(): Promise<void>
}

/** As `openPast`, for a plan that is made already. */
export async function openPlanned(plan: RestorePlan, options: PastOptions): Promise<Past> {
  const work = attempting(`make a folder in ${tmpdir()} (TMPDIR)`, () => scratchDir())
  try {
    writeFilesTo(plan, work.path, options.progress)
    const engine = choosePrivateEngine(options.engine, work.path)
    const job = options.isWritable ? 'write' : 'read'
    const stop = await startPrivateEngine(work, {engine, job, roomAdvice: 'set TMPDIR to a folder on another disk'})
    const uri = {address: {path: shortSocketPath(join(work.path, SOCKET_NAME))}}
    return {uri, engine, vclock: plan.prefix.vclock, plan, close: () => stop().then(() => work.remove())}
  } catch (error) {
    work.remove()
    throw error
  }
}

/** Loads a verified copy of a source, up to a point, under TMPDIR. None of the user's script or triggers runs. */
export async function openPast(source: Source, point: Point, options: PastOptions): Promise<Past> {
  const {progress, later = []} = options
  // Verifying a snapshot takes about as long as loading it, so the two go side by side. Any fault starts over in turn.
  const hasty = unlessUnreadable(() => planRestore({point, progress, verifiesLater: true}, source, later))
  if (hasty) {
    const opening = openPlanned(hasty, options)
    if (isCopyOfWholeSnapshot(hasty, progress)) return opening
    await opening.then(
      (past) => past.close(),
      () => undefined,
    )
  }
  return openPlanned(planRestore({point, progress}, source, later), options)
}
