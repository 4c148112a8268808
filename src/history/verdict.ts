import {DamagedLogError} from '../xlog/errors.js'
import {isSnapshot, isVinylData, isXlog, nameOf, type LogFile} from '../xlog/file/log-file.js'
import {describeRanges, type Vclock} from '../xlog/vclock.js'
import {FileScan} from './file-scan.js'
import {identityProblems, isDataFolder, unseenByServer} from './names-and-headers.js'
import {planHistory, type History} from './plan.js'
import {FileProblem, gap, ignoreProblem, stopAtProblem, unfinishedRun} from './problem.js'
import {RowReader} from './row-reader.js'
import {readVinylCheckpoint, runNameOf, runsInUse} from './vinyl.js'

/** What a server would find on starting from a folder. */
export interface Verdict {
  recoverable: boolean
  /** The newest snapshot that is sound. */
  snapshot: string | null
  /** How far recovery gets from it. */
  vclock: Vclock | null
  message: string
}

/** A folder's files, each read to its end and checked against the others. */
export interface FolderCheck {
  /** In the order of the files. */
  scans: FileScan[]
  verdict: Verdict
}

class FolderChecker {
  /** The problems of the history itself, which no server gets past with every row. */
  private readonly losses: FileProblem[] = []
  private readonly scans = new Map<LogFile, FileScan>()

  constructor(private readonly files: readonly LogFile[]) {}

  run(): FolderCheck {
    const {files, losses} = this
    const strangers = identityProblems(files)
    const own = files.filter(({path}) => !strangers.some((it) => it.path === path && it.kind === 'mixed-instances'))
    const history = planHistory(own, {
      accept: (_, file) => !this.scanOf(file).problems.some(({kind}) => kind === 'unreadable'),
      check: (snapshot) => this.requireSound([snapshot, ...this.runsAt(snapshot)]),
    })
    const vclock = this.readXlogs(history, own)
    const unseen = isDataFolder(files) ? unseenByServer(history, files) : []
    for (const problem of [...strangers, ...unseen]) this.add(problem)
    losses.push(...unseen)
    const scans = files.map((file) => this.scanOf(file))
    const verdict = this.judge(history, vclock, strangers)
    if (verdict.recoverable) this.excuseUnfinishedRuns(history.snapshot!, scans)
    return {scans, verdict}
  }

  /** Vinyl names a run before it ends it, and takes it into use only after that. A stop in between leaves it open. */
  private excuseUnfinishedRuns(snapshot: LogFile, scans: FileScan[]): void {
    const open = scans.filter(({file, hasEndMarker}) => isVinylData(file) && !hasEndMarker)
    const inUse = open.length > 0 ? runsInUse(snapshot, this.files) : []
    for (const {file, problems, offset} of open) {
      const isNewer = inUse.every(({signature}) => signature < file.signature)
      if (isNewer && problems.length === 1 && problems[0]!.kind === 'damage') {
        problems[0] = unfinishedRun(file.path, offset)
      }
    }
  }

  private scanOf(file: LogFile): FileScan {
    if (!this.scans.has(file)) this.scans.set(file, new FileScan(file, ignoreProblem).drain())
    return this.scans.get(file)!
  }

  private add(problem: FileProblem): void {
    const {problems} = this.scanOf(this.files.find(({path}) => path === problem.path)!)
    if (!problems.some(({message}) => message === problem.message)) problems.unshift(problem)
  }

  private requireSound(files: LogFile[]): void {
    for (const file of files) this.scanOf(file).problems.forEach(stopAtProblem)
  }

  /** Vinyl's files at a snapshot. What is missing becomes a problem of the file that names it. */
  private runsAt(snapshot: LogFile): LogFile[] {
    this.requireSound([snapshot])
    return this.noting(() => [...(readVinylCheckpoint(snapshot, this.files)?.runs.values() ?? [])])
  }

  private noting<T>(read: () => T): T {
    try {
      return read()
    } catch (error) {
      if (error instanceof FileProblem) this.add(error)
      throw error
    }
  }

  /** Reads the older xlogs and then those of the history, and returns where it is whole up to. */
  private readXlogs(history: History, own: LogFile[]): Vclock {
    let reached: Vclock | undefined
    const older = new RowReader(
      {xlogs: own.filter((file) => isXlog(file) && !history.xlogs.includes(file))},
      ignoreProblem,
    )
    const needed: RowReader = new RowReader(history, (problem) => {
      if (problem.isHarmless) return
      reached ??= needed.vclock.clone().merge(needed.current?.end ?? needed.vclock)
      this.losses.push(problem)
    })
    for (const scan of [...older.drain().scans, ...needed.drain().scans]) this.scans.set(scan.file, scan)
    const [first] = needed.scans
    const bridged = first?.start && older.scans.at(-1)?.end ? older.vclock.rangesUpTo(first.start) : []
    if (bridged.length > 0 && !first!.problems.some(({kind, offset}) => kind === 'gap' && offset === undefined)) {
      this.add(gap(bridged, first!.file.path))
    }
    return reached ?? needed.vclock
  }

  /** A file that the history can do without, and that a server refuses to start beside. */
  private obstacle(snapshot: LogFile, strangers: FileProblem[]): string | undefined {
    const headless = this.files.find((file) => runNameOf(file) === undefined && !this.scanOf(file).header)
    try {
      this.requireSound(this.noting(() => runsInUse(snapshot, this.files)))
    } catch (error) {
      if (error instanceof DamagedLogError) return error.file
      if (error instanceof FileProblem) return error.path
      throw error
    }
    return strangers[0]?.path ?? headless?.path
  }

  private judge({snapshot, start}: History, vclock: Vclock, strangers: FileProblem[]): Verdict {
    const newest = this.files.findLast(isSnapshot)
    if (!snapshot) {
      const message = newest
        ? 'no snapshot is sound and has all its files'
        : 'there is no snapshot; if those are kept elsewhere, name that folder too'
      return {recoverable: false, snapshot: null, vclock: null, message}
    }
    const verdict = (recoverable: boolean, message: string) => ({
      recoverable,
      snapshot: snapshot.path,
      vclock: start ? vclock : null,
      message,
    })
    const [loss] = this.losses
    if (loss?.kind === 'gap' && loss.missing) {
      return verdict(false, `from ${nameOf(snapshot)}, ${describeRanges(loss.missing)} cannot be reached`)
    }
    if (loss) return verdict(false, `recovery from ${nameOf(snapshot)} stops at ${nameOf(loss)}`)
    const reach = `${nameOf(snapshot)} and the logs after it reach ${start ? vclock.toString() : 'their end'}`
    if (newest !== snapshot) {
      return verdict(false, `a server would start from ${nameOf(newest!)}; without that file, ${reach}`)
    }
    const path = this.obstacle(snapshot, strangers)
    return path === undefined
      ? verdict(true, reach)
      : verdict(false, `a server would refuse ${nameOf({path})}; ${reach}`)
  }
}

/** Reads every file of one instance, oldest first, and says whether a server starts on them with every row. */
export function checkFolder(files: readonly LogFile[]): FolderCheck {
  return new FolderChecker(files).run()
}
