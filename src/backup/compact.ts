import {existsSync, statSync, writeFileSync} from 'node:fs'
import {totalmem} from 'node:os'
import {join} from 'node:path'
import {engineCommand, findProgram, privateEnvironment} from '../config/engine/command.js'
import type {Engine} from '../config/engine/engines.js'
import {CtlError} from '../errors/ctl-error.js'
import {attempting} from '../errors/system-error.js'
import {describeVclock} from '../history/point/describe.js'
import {filesIn} from '../history/source.js'
import {chooseEngine} from '../instance/start/choose-engine.js'
import {makeFolders, publish} from '../system/durable-file.js'
import {describeFullDisk} from '../system/full-disk.js'
import {scratchDir} from '../system/scratch-path.js'
import type {Progress} from '../terminal/progress.js'
import {writeCopy} from '../xlog/file/copy.js'
import {listLogFiles} from '../xlog/file/log-file.js'
import type {Vclock} from '../xlog/vclock.js'
import {findCheckpoint, snapshotName} from './checkpoint.js'
import compactScript from './compact.lua'
import {openRequest, planRestore, reportPoint, type PointReport, type PointRequest} from './restore-plan.js'
import {writeFiles} from './write-files.js'

const LOG_LINES_SHOWN = 6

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

/** Tarantool maps all of its limit at once, and the kernel refuses a mapping as large as its memory. */
function memoryLimitBytes(): number {
  return Math.floor((totalmem() * 0.8) / 2 ** 20) * 2 ** 20
}

/** Only an engine knows what an update, a sequence or a truncate does to the data, so one recovers a copy of it. */
async function foldWith(engine: Engine, dir: string, role: 'member' | 'anonymous' = 'member'): Promise<void> {
  const {execa} = await import('execa')
  attempting(`write to ${dir}`, () => writeFileSync(join(dir, 'compact.lua'), compactScript))
  const [program, args] = engineCommand(engine, 'compact.lua', String(memoryLimitBytes()), role)
  const place = {cwd: dir, env: privateEnvironment(), extendEnv: false}
  const {failed, all, shortMessage} = await execa(program, args, {...place, reject: false, all: true, stdin: 'ignore'})
  if (!failed) return
  // Only a recovery shows that the data is an anonymous replica's, which loads under no other setting.
  if (role === 'member' && /replication_anon|is not registered with replica set/.test(all)) {
    return foldWith(engine, dir, 'anonymous')
  }
  const fullDisk =
    describeFullDisk([dir]) ?? (/no space left/i.test(all) ? `there is no space left for ${dir}` : undefined)
  if (fullDisk) throw new CtlError(fullDisk, ['free some disk space, or give --out a folder on another disk'])
  const reason = all.trim().split('\n').slice(-LOG_LINES_SHOWN).join('\n  ') || shortMessage
  throw new CtlError(`the ${engine} engine cannot load this data, so nothing was written:\n  ${reason ?? ''}`, [
    engine === 'bundled'
      ? 'install real Tarantool, and pass --engine tarantool'
      : 'put the version of Tarantool that wrote the data first on PATH',
  ])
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
    writeFiles(plan, {memtxDir: work.path, walDir: work.path, vinylDir: work.path}, undefined, progress)
    // The source is left as it is, so without real Tarantool the bundled engine may try whatever that wrote.
    const files = findProgram('tarantool') === undefined ? [] : filesIn(work.path)
    const engine = plan.prefix.rows > 0 ? chooseEngine({flag: options.engine, files}) : null
    if (engine) await foldWith(engine, work.path)
    const {file, vinylFiles} = deliver(work.path, out, plan.prefix.vclock, progress)
    return {file, sizeBytes: statSync(file).size, vinylFiles, engine, ...reportPoint(plan)}
  } finally {
    work.remove()
  }
}
