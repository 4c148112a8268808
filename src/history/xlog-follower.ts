import {openLogFile, type LogFile} from '../xlog/file/log-file.js'
import type {LogReader} from '../xlog/file/reader.js'
import type {Row} from '../xlog/row/row.js'
import type {Vclock} from '../xlog/vclock.js'
import {gap} from './problem.js'

export interface FollowOptions {
  /** Lists the logs as they are now, oldest first. */
  files(): LogFile[]
  /** Where the first log to read starts. */
  start: Vclock
  /** Whether rows up to this position may be absent, as the reader has them already. */
  canSpare(position: Vclock): boolean
}

/** Reads logs that are still being written, from one file into the next. */
export class XlogFollower {
  /** The position after the latest row. */
  readonly position: Vclock
  private reader: LogReader | undefined

  constructor(private readonly options: FollowOptions) {
    this.position = options.start.clone()
  }

  /** The next row, valid until the next call; undefined if there is none yet. Throws on damage or a gap. */
  next(): Row | undefined {
    return this.read() ?? this.moveOn()
  }

  close(): void {
    this.reader?.close()
    this.reader = undefined
  }

  private read(): Row | undefined {
    this.reader?.resume()
    const row = this.reader?.next()
    if (row) this.position.set(row.replicaId, row.lsn)
    return row
  }

  private moveOn(): Row | undefined {
    const files = this.options.files()
    // The writer may have added to this file before it began one that is listed.
    let row = this.read()
    // A log without rows is opened again, since the writer replaces it.
    for (const file of row ? [] : files.filter(({signature}) => signature >= this.position.signature)) {
      this.open(file)
      if ((row = this.read())) break
    }
    return row
  }

  private open(file: LogFile): void {
    this.close()
    const {vclock} = (this.reader = openLogFile(file)).header
    const missing = this.position.rangesUpTo(vclock)
    if (missing.length > 0 && !this.options.canSpare(vclock)) throw gap(missing, file.path)
    this.position.merge(vclock)
  }
}
