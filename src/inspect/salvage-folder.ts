import {existsSync, mkdirSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {CtlError} from '../errors/ctl-error.js'
import {syncPath} from '../system/durable-file.js'
import {fileSource} from '../xlog/byte-source.js'
import {asLogFile, logFileName} from '../xlog/directory.js'
import type {FileHeader} from '../xlog/file-header.js'
import {Vclock} from '../xlog/vclock.js'
import {checkLogFile, type FileCheck} from './file-check.js'
import {checkFolder, instanceOf, isForeign, ofKind} from './folder-check.js'
import {copySoundFile, rewriteLog, rewriteSnapshot, type LostTuples} from './salvage-file.js'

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

const hasDamage = (check: FileCheck) => check.problems.some(({kind}) => kind === 'damage' || kind === 'unreadable')

/** The name that a server expects. Vinyl's files keep the two folders that they are in. */
function outputName({file, header}: FileCheck, inFolder: boolean): string {
  const kind = header?.kind
  if ((kind === 'XLOG' || kind === 'SNAP') && header?.format !== '0.11') {
    return logFileName(header!.vclock.signature, kind === 'XLOG' ? 'xlog' : 'snap')
  }
  const path = file.path.replace(/\.gz$/, '')
  return (
    (inFolder && (kind === 'RUN' || kind === 'INDEX') ? /\d+\/\d+\/[^/]+$/.exec(path)?.[0] : undefined) ??
    /[^/:]*$/.exec(path)![0]
  )
}

/** Fills a folder with what is intact in the files of one instance. */
export class FolderSalvage {
  readonly files: SalvagedFile[] = []
  /** The checks of the files written, which are read back. */
  readonly written: FileCheck[] = []
  /** Whether rows were lost after the last that was kept, so that nothing tells how many. */
  lostEnd = false

  constructor(
    private readonly sources: readonly FileCheck[],
    private readonly outDir: string,
  ) {}

  run(): void {
    const own = this.sources.filter((source) => !isForeign(source))
    const kindOf = ({header, file}: FileCheck) => header?.kind ?? file.extension.toUpperCase()
    for (const source of this.sources.filter(isForeign)) this.leaveOut(source)
    for (const source of own.filter((check) => kindOf(check) !== 'SNAP' || !hasDamage(check))) {
      if (kindOf(source) === 'XLOG') this.salvageLog(source)
      else if (hasDamage(source)) this.leaveOut(source)
      else this.copy(source)
    }
    for (const source of own.filter((check) => kindOf(check) === 'SNAP' && hasDamage(check)).reverse()) {
      this.salvageSnapshot(source)
    }
    this.files.sort((a, b) => this.rank(a) - this.rank(b))
  }

  /** The files written so far, oldest first, with the gaps between them among their problems. */
  checkOutput() {
    const checks = this.written
      .map((check) => ({...check, problems: [...check.problems]}))
      .sort((a, b) => a.file.signature - b.file.signature)
    return {checks, recovery: checkFolder(checks)}
  }

  private rank({source}: SalvagedFile): number {
    return this.sources.findIndex(({file}) => file.path === source)
  }

  private salvageLog(source: FileCheck): void {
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
    this.write({...source, header}, 'rewritten', (target) => {
      this.lostEnd = rewriteLog(source.file, target, start, assumed).lostEnd
      return []
    })
  }

  /** A log whose own header is lost starts where the files before it end. */
  private guessHeader(source: FileCheck): FileHeader | undefined {
    const before = this.written.filter(({header}) => header?.kind === 'XLOG' || header?.kind === 'SNAP')
    const format = before.at(-1)?.header?.format
    if (format === undefined || format === '0.11' || source.problems.some(({kind}) => kind === 'unreadable')) {
      return undefined
    }
    const vclock = before.reduce((sum, {start, end}) => sum.merge(end ?? start!), new Vclock())
    const prevVclock = ofKind(before, 'xlog').at(-1)?.start
    return {
      kind: 'XLOG',
      format,
      version: before.at(-1)?.header?.version,
      instanceUuid: instanceOf(this.sources),
      vclock,
      prevVclock,
    }
  }

  /** A damaged snapshot is worth keeping only if the sound files cannot give the same data. */
  private salvageSnapshot(source: FileCheck): void {
    const {start} = source
    const reached = this.checkOutput().recovery?.vclock
    const isReplaceable = start && reached?.covers(start)
    if (isReplaceable || !source.header) this.leaveOut(source)
    else this.write(source, 'rewritten', (target) => rewriteSnapshot(source.file, target))
  }

  private copy(source: FileCheck): void {
    this.write(source, 'copied', (target) => {
      copySoundFile(source.file, target)
      return []
    })
  }

  private write(source: FileCheck, action: 'copied' | 'rewritten', writeTo: (target: string) => LostTuples[]): void {
    const name = outputName(source, this.sources.length > 1)
    const target = join(this.outDir, name)
    if (existsSync(target)) {
      this.lostEnd ||= source.rows > 0
      return this.leaveOut(source, `another file has taken its name, ${name}`)
    }
    mkdirSync(dirname(target), {recursive: true})
    const lostTuples = writeTo(target)
    syncPath(dirname(target))
    const check = checkLogFile(asLogFile(target) ?? {...source.file, path: target, open: () => fileSource(target)})
    if (hasDamage(check)) {
      throw new CtlError(`${name} does not read back as it was written`, ['check the disk of --out'])
    }
    this.written.push(check)
    const problems = source.problems.map(({message}) => message)
    this.files.push({source: source.file.path, name, action, rows: check.rows, problems, lostTuples})
  }

  private leaveOut(source: FileCheck, ...reasons: string[]): void {
    const problems = [...source.problems.map(({message}) => message), ...reasons]
    this.files.push({source: source.file.path, name: null, action: 'left out', rows: 0, problems, lostTuples: []})
  }
}
