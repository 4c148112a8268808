import {existsSync, statSync} from 'node:fs'
import {join} from 'node:path'
import type {Engine} from '../config/engine/engines.js'
import {CtlError} from '../errors/ctl-error.js'
import {attempting} from '../errors/system-error.js'
import {findCheckpoint, snapshotName} from '../history/checkpoint.js'
import {describeVclock} from '../history/point/describe.js'
import {planRestore, reportPoint, type PointReport, type PointRequest} from '../history/restore-plan.js'
import {filesIn} from '../history/source.js'
import {openRequest} from '../instance/data/sources.js'
import {writeFilesTo} from '../instance/data/write-files.js'
import {choosePrivateEngine, startPrivateEngine} from '../instance/private-engine/engine-process.js'
import {makeFolders, publish} from '../system/durable-file.js'
import {scratchDir} from '../system/scratch-path.js'
import type {Progress} from '../terminal/progress.js'
import {writeCopy} from '../xlog/file/copy.js'
import {listLogFiles} from '../xlog/file/log-file.js'
import type {Vclock} from '../xlog/vclock.js'

export interface CompactOptions extends PointRequest {
  out: string
  engine: Engine | undefined
}

/** The output of `compact --json`. */
export interface CompactReport extends PointReport {
  /** The new snapshot. */
  file: string
  sizeBytes: number
  /** The files of vinyl spaces that were written beside it. */
  vinylFiles: number
  /** Null if there was no row to apply, and so no need of an engine. */
  engine: Engine | null
}

function checkOut(out: string): void {
  if (!existsSync(out)) return
  if (!statSync(out).isDirectory()) throw new CtlError(`${out} is a file`, ['give --out a new or empty folder'])
  const [file] = listLogFiles(out)
  if (file) throw new CtlError(`${out} holds data already: ${file.path}`, ['give --out a new or empty folder'])
}

/** Moves the newest checkpoint of `work` to `out`, once it is verified to hold every row up to `vclock`. */
function deliver(
  work: string,
  out: string,
  vclock: Vclock,
  progress: Progress,
): Pick<CompactReport, 'file' | 'vinylFiles'> {
  const checkpoint = findCheckpoint(filesIn(work), {progress})
  if (!checkpoint?.header.vclock.covers(vclock)) {
    throw new CtlError(`the engine wrote no snapshot at ${describeVclock(vclock)}`, [
      'try the other engine with --engine',
    ])
  }
  for (const [name, copy] of checkpoint.vinylCopies) writeCopy(out, name, copy)
  const file = join(out, snapshotName(checkpoint.header))
  publish(checkpoint.history.snapshot.path, file)
  return {file, vinylFiles: checkpoint.vinylCopies.size}
}

/** Folds a snapshot and its logs into one new snapshot, which appears only when it is whole. */
export async function compact(options: CompactOptions): Promise<CompactReport> {
  const {out, progress} = options
  const {source, later} = await openRequest(options)
  checkOut(out)
  const plan = planRestore(options, source, later)
  attempting(`create the folder ${out}`, () => makeFolders(out))
  const work = scratchDir(join(out, '.compacting-'))
  try {
    writeFilesTo(plan, work.path, progress)
    // Only an engine knows what an update, a sequence or a truncate does to the data.
    const engine = plan.prefix.rows > 0 ? choosePrivateEngine(options.engine, work.path) : null
    const roomAdvice = 'give --out a folder on another disk'
    if (engine) await startPrivateEngine(work, {engine, job: 'snapshot', roomAdvice})
    const {file, vinylFiles} = deliver(work.path, out, plan.prefix.vclock, progress)
    return {file, sizeBytes: statSync(file).size, vinylFiles, engine, ...reportPoint(plan)}
  } finally {
    work.remove()
  }
}
