import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {describeRanges, type LsnRange} from './vclock.js'

/** Bytes of a log file that are not what a server wrote. */
export class DamagedLogError extends CtlError {
  override name = 'DamagedLogError'

  constructor(
    readonly reason: string,
    readonly file: string,
    /** Where the damaged block starts, in bytes from the start of the file. */
    readonly offset: number,
    /** The LSN of the last row read before the damage, if there was one. */
    readonly lastGoodLsn?: number,
  ) {
    const position = lastGoodLsn === undefined ? 'no row before it' : `the last good LSN is ${lastGoodLsn}`
    super(
      `${file} is damaged at byte ${offset}: ${reason} (${position})`,
      ['keep the file; `ctl salvage PATH --out DIR` copies all that is intact, or restore a backup'],
      ExitCode.damagedLog,
    )
  }
}

/** A file that is no log at all, or one in a format version that is not known. */
export class UnknownFormatError extends CtlError {
  override name = 'UnknownFormatError'
}

/** Rows that should be between two files, or two rows, and are not. */
export class LogGapError extends CtlError {
  override name = 'LogGapError'

  constructor(
    readonly missing: readonly LsnRange[],
    /** The file that holds the first row after the gap. */
    readonly file: string,
    readonly place: 'before' | 'inside',
  ) {
    super(
      `rows are missing ${place} ${file}: ${describeRanges(missing)}`,
      ['find the log that holds them and put it with the others; `ctl verify DIR` shows what can be recovered'],
      ExitCode.damagedLog,
    )
  }
}

/** Files of two instances, where one history is needed. */
export class MixedInstancesError extends CtlError {
  override name = 'MixedInstancesError'

  constructor(file: string, uuid: string, expectedUuid: string) {
    super(
      `${file} is from instance ${uuid}, and the files before it from ${expectedUuid}`,
      ['keep the files of each instance in a folder of their own'],
      ExitCode.damagedLog,
    )
  }
}

/** Runs a read whose result can be done without: undefined if a file is missing, forbidden or damaged. */
export function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof CtlError || errorCode(error) !== undefined) return undefined
    throw error
  }
}
