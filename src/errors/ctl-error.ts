export const ExitCode = {
  ok: 0,
  failed: 1,
  /** Wrong usage, or a server that cannot be reached. */
  usage: 2,
  luaError: 3,
  damagedLog: 4,
} as const
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode]

/** A failure that the user can act on: the message names the cause and the place, each suggestion a next step. */
export class CtlError extends Error {
  override name = 'CtlError'

  constructor(
    message: string,
    readonly suggestions: readonly string[],
    readonly exitCode: ExitCode = ExitCode.failed,
  ) {
    super(message)
  }
}

export class UsageError extends CtlError {
  override name = 'UsageError'

  constructor(message: string, suggestions: readonly string[]) {
    super(message, suggestions, ExitCode.usage)
  }
}

export class UnreachableError extends CtlError {
  override name = 'UnreachableError'

  constructor(message: string, suggestions: readonly string[]) {
    super(message, suggestions, ExitCode.usage)
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
