import {existsSync} from 'node:fs'
import {join} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {planHistory} from '../../history/plan.js'
import {ignoreProblem} from '../../history/problem.js'
import {RowReader} from '../../history/row-reader.js'
import {filesIn, singleFile} from '../../history/source.js'
import {readVinylCheckpoint, runNameOf, runsInUse} from '../../history/vinyl.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {copyAsRead, copyOfBytes, writeCopy} from '../../xlog/file/copy.js'
import type {FileHeader} from '../../xlog/file/header.js'
import {
  isSnapshot,
  isVinylData,
  isXlog,
  listLogFiles,
  logFileName,
  nameOf,
  type LogFile,
} from '../../xlog/file/log-file.js'
import {Vclock} from '../../xlog/vclock.js'
import {rewriteLog, rewriteSnapshot, type LostTuples} from './file.js'

export interface SalvagedFile {
  source: string
  /** Its name in the output folder; null if it was left out. */
  name: string | null
  action: 'copied' | 'rewritten' | 'left out'
  rows: number
  /** What was wrong with it. */
  problems: string[]
  lostTuples: LostTuples[]
}

const hasDamage = ({problems}: FileScan) => problems.some(({kind}) => kind === 'damage' || kind === 'unreadable')
const isForeign = ({problems}: FileScan) => problems.some(({kind}) => kind === 'mixed-instances')
const kindOf = ({header, file}: FileScan) => header?.kind ?? file.extension.toUpperCase()
const briefsOf = ({problems}: FileScan) => problems.map(({brief}) => brief)

/** The name that a server expects. Vinyl's files keep the two folders that they are in. */
function outputName(file: LogFile, header: FileHeader | undefined, inFolder: boolean): string {
  const kind = header?.kind
  if ((kind === 'XLOG' || kind === 'SNAP') && header?.format !== '0.11') {
    return logFileName(header!.vclock.signature, kind === 'XLOG' ? 'xlog' : 'snap')
  }
  return ((inFolder && isVinylData(file) ? runNameOf(file) : undefined) ?? nameOf(file)).replace(/\.gz$/, '')
}

/** Fills a folder with what is intact in the files of one instance. */
export class FolderSalvage {
  readonly files: SalvagedFile[] = []
  /** The files written, as they read back. */
  private readonly written: FileScan[] = []
  /** Whether rows were lost after the last that was kept of their replica, so that nothing tells how many. */
  lostEnd = false

  constructor(
    private readonly sources: readonly FileScan[],
    private readonly outDir: string,
  ) {}

  run(): void {
    const own = this.sources.filter((source) => !isForeign(source))
    const ofKind = (...kinds: string[]) => own.filter((source) => kinds.includes(kindOf(source)))
    for (const source of this.sources.filter(isForeign)) this.leaveOut(source)
    for (const source of ofKind('SNAP', 'XLOG')) {
      if (kindOf(source) === 'XLOG') this.salvageLog(source)
      else if (!hasDamage(source)) this.copy(source)
    }
    for (const source of ofKind('SNAP').filter(hasDamage).reverse()) this.salvageSnapshot(source)
    for (const source of ofKind('VYLOG', 'RUN', 'INDEX')) this.salvageVinylFile(source)
    this.files.sort((a, b) => this.rank(a) - this.rank(b))
  }

  private rank({source}: SalvagedFile): number {
    return this.sources.findIndex(({file}) => file.path === source)
  }

  private salvageLog(source: FileScan): void {
    if (source.hasEndMarker && !hasDamage(source)) {
      this.lostEnd = false
      return this.copy(source)
    }
    const assumed = source.header ? undefined : this.guessHeader(source)
    const header = source.header ?? assumed
    if (!header) {
      this.lostEnd = true
      return this.leaveOut(source)
    }
    const start = source.start ?? header.vclock
    const rewrite = (name: string) => {
      this.lostEnd = rewriteLog(source.file, join(this.outDir, name), start, assumed).lostEnd
      return []
    }
    this.write(source, 'rewritten', rewrite, header)
  }

  /** A log whose own header is lost starts where the files before it end. */
  private guessHeader(source: FileScan): FileHeader | undefined {
    const before = this.written.filter(({header}) => header?.kind === 'XLOG' || header?.kind === 'SNAP')
    const format = before.at(-1)?.header?.format
    if (format === undefined || format === '0.11' || source.problems.some(({kind}) => kind === 'unreadable')) {
      return undefined
    }
    const vclock = before.reduce((sum, {start, end}) => sum.merge(end ?? start!), new Vclock())
    const prevVclock = before.findLast(({file}) => isXlog(file))?.start
    return {
      kind: 'XLOG',
      format,
      version: before.at(-1)?.header?.version,
      instanceUuid: before.at(-1)?.header?.instanceUuid,
      vclock,
      prevVclock,
    }
  }

  /** A damaged snapshot is worth keeping only if the sound files cannot give the same data. */
  private salvageSnapshot(source: FileScan): void {
    const {start} = source
    const {snapshot, start: from, xlogs} = planHistory(filesIn(this.outDir), {check: () => undefined})
    const reader = new RowReader({start: from, xlogs})
    unlessUnreadable(() => reader.drain())
    const isReplaceable = snapshot && start && reader.vclock.covers(start)
    if (isReplaceable || !source.header) this.leaveOut(source)
    else this.write(source, 'rewritten', (name) => rewriteSnapshot(source.file, join(this.outDir, name)))
  }

  /** Where a server would refuse vinyl's latest state, it goes back to the snapshot's, and the xlogs bring the rest. */
  private salvageVinylFile(source: FileScan): void {
    const snapshot = listLogFiles(this.outDir).findLast(isSnapshot)
    if (hasDamage(source) && kindOf(source) !== 'VYLOG') return this.leaveOut(source)
    if (kindOf(source) !== 'VYLOG' || !snapshot) return hasDamage(source) ? this.leaveOut(source) : this.copy(source)
    const files = this.sources.filter((other) => !isVinylData(other.file) || !hasDamage(other)).map(({file}) => file)
    const stands = unlessUnreadable(() => runsInUse(snapshot, files)) !== undefined
    const {vylog} = (stands ? undefined : unlessUnreadable(() => readVinylCheckpoint(snapshot, files))) ?? {}
    if (vylog?.name === logFileName(source.file.signature, 'vylog')) {
      this.write(source, 'rewritten', (name) => (writeCopy(this.outDir, name, copyOfBytes(vylog.bytes)), []))
    } else if (hasDamage(source) || source.file.signature > snapshot.signature) this.leaveOut(source)
    else this.copy(source)
  }

  private copy(source: FileScan): void {
    this.write(source, 'copied', (name) => (writeCopy(this.outDir, name, copyAsRead(source)), []))
  }

  private write(
    source: FileScan,
    action: 'copied' | 'rewritten',
    writeAs: (name: string) => LostTuples[],
    header = source.header,
  ): void {
    const name = outputName(source.file, header, this.sources.length > 1)
    const target = join(this.outDir, name)
    if (existsSync(target)) {
      this.lostEnd ||= source.rows > 0
      return this.leaveOut(source, `another file has taken its name, ${name}`)
    }
    const lostTuples = writeAs(name)
    const scan = new FileScan(singleFile(target), ignoreProblem).drain()
    if (hasDamage(scan)) throw new CtlError(`${name} does not read back as it was written`, ['check the disk of --out'])
    this.written.push(scan)
    this.files.push({source: source.file.path, name, action, rows: scan.rows, problems: briefsOf(source), lostTuples})
  }

  private leaveOut(source: FileScan, ...reasons: string[]): void {
    const problems = [...briefsOf(source), ...reasons]
    this.files.push({source: source.file.path, name: null, action: 'left out', rows: 0, problems, lostTuples: []})
  }
}
