import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {DamagedLogError, UnknownFormatError} from '../xlog/errors.js'
import {describeRanges, type LsnRange} from '../xlog/vclock.js'

/** Only `torn-tail` and `clock` are harmless by themselves. */
export type ProblemKind = 'clock' | 'damage' | 'gap' | 'misnamed' | 'mixed-instances' | 'torn-tail' | 'unreadable'

interface Details {
  /** The whole sentence, where the path and `brief` do not make a good one. */
  message?: string
  suggestions: readonly string[]
  /** In bytes from the start of the file. */
  offset?: number
  missing?: LsnRange[]
}

/** Something that is wrong with one file of a history. */
export class FileProblem extends CtlError {
  override name = 'FileProblem'
  readonly offset: number | undefined
  missing: LsnRange[] | undefined

  constructor(
    readonly kind: ProblemKind,
    readonly path: string,
    /** What is wrong, without the path. */
    public brief: string,
    {message = `${path}: ${brief}`, suggestions, offset, missing}: Details,
  ) {
    super(message, suggestions, kind === 'unreadable' ? ExitCode.failed : ExitCode.damagedLog)
    this.offset = offset
    this.missing = missing
  }

  get isHarmless(): boolean {
    return this.kind === 'torn-tail' || this.kind === 'clock'
  }

  /** The shape that `verify --json` gives it. */
  toJSON() {
    return {kind: this.kind, message: this.brief, offset: this.offset, missing: this.missing}
  }
}

/** Hears of each problem as it is met. If it returns, the reading goes on past the problem. */
export type ProblemHandler = (problem: FileProblem) => void

export const stopAtProblem: ProblemHandler = (problem) => {
  if (!problem.isHarmless) throw problem
}

export const ignoreProblem: ProblemHandler = () => undefined

export function isDamage(error: unknown): error is CtlError {
  return error instanceof CtlError && error.exitCode === ExitCode.damagedLog
}

/** The problem behind a failure to read a file. Any other error is thrown again. */
export function problemOf(error: unknown, path: string): FileProblem {
  if (error instanceof FileProblem) return error
  if (error instanceof DamagedLogError) {
    const {reason, offset, lastGoodLsn, message, suggestions} = error
    const brief = `${reason} at byte ${offset}${lastGoodLsn === undefined ? '' : `, after LSN ${lastGoodLsn}`}`
    return new FileProblem('damage', path, brief, {message, suggestions, offset})
  }
  // A lack of memory, say, tells nothing about the file.
  const failure = error instanceof UnknownFormatError ? error : explainSystemError(error, `read ${path}`)
  if (!failure) throw error
  return new FileProblem('unreadable', path, failure.message, failure)
}

/** Rows that should be before a file, or at `offset` inside it, and are not. */
export function gap(missing: LsnRange[], path: string, offset?: number): FileProblem {
  const [place, rows] = [offset === undefined ? 'before' : 'inside', describeRanges(missing)]
  const brief = `rows are missing ${offset === undefined ? 'before it' : `at byte ${offset}`}: ${rows}`
  const suggestions = [
    offset === undefined
      ? 'find the log that holds them and put it with the others; `ctl verify DIR` shows what can be recovered'
      : 'if its server is running, `box.snapshot()` makes the file needless; otherwise find a whole copy of it',
  ]
  return new FileProblem('gap', path, brief, {
    message: `rows are missing ${place} ${path}: ${rows}`,
    suggestions,
    offset,
    missing,
  })
}

export function tornTail(path: string, offset: number): FileProblem {
  const brief = `it ends in a torn block at byte ${offset}, as after a crash`
  const message = `${path} ends in a write that a crash cut short, at byte ${offset}, which is left out`
  return new FileProblem('torn-tail', path, brief, {message, suggestions: [], offset})
}

export function unfinishedRun(path: string, offset: number): FileProblem {
  return new FileProblem('torn-tail', path, 'the server stopped while it wrote this, and will remove it', {
    suggestions: [],
    offset,
  })
}

/** It may as well be a clock that was set back, so it is no reason to refuse. */
export function earlierRows(path: string, seconds: number): FileProblem {
  const brief = `its first row is ${Math.round(seconds)} s older than the row before it`
  const suggestions = ['unless the clock was set back then, the log before it is from the other side of a restore']
  return new FileProblem('clock', path, brief, {message: `${path}: ${brief}; ${suggestions[0]!}`, suggestions})
}

export function foreignFile(path: string, uuid: string, expectedUuid: string): FileProblem {
  return new FileProblem('mixed-instances', path, `it is from instance ${uuid}, and the folder from ${expectedUuid}`, {
    message: `${path} is from instance ${uuid}, and the other files from ${expectedUuid}`,
    suggestions: ['keep the files of each instance in a folder of their own'],
  })
}

/** After a restore to an earlier point, an instance writes other rows under LSNs that it has used before. */
export function otherLineage(path: string, evidence: string): FileProblem {
  const brief = `belongs to another history than the files before it: ${evidence}`
  return new FileProblem('mixed-instances', path, `it ${brief}`, {
    message: `${path} ${brief}`,
    suggestions: [
      'after a restore to an earlier point, use only files that were all written before it, or all after',
      'keep each copy of a history in a folder of its own',
    ],
  })
}
