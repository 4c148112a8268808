import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {NoMemoryError} from '../system/address-space.js'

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

/** Runs a read whose result can be done without: undefined if a file is missing, forbidden or damaged. */
export function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof NoMemoryError) throw error
    if (error instanceof CtlError || errorCode(error) !== undefined) return undefined
    throw error
  }
}
