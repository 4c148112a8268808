import {CtlError} from '../errors/ctl-error.js'

export interface Problem {
  /** `file:line:column`, a file, or the name of a variable. */
  where: string
  message: string
  advice: string
}

const MAX_SHOWN = 20

export class ProblemsError extends CtlError {
  override name = 'ProblemsError'

  constructor(readonly problems: Problem[]) {
    const shown = problems.slice(0, MAX_SHOWN)
    const lines = shown.map(({where, message}) => `${where}: ${message}`)
    if (problems.length > MAX_SHOWN) lines.push(`and ${problems.length - MAX_SHOWN} more`)
    super(lines.join('\n'), [...new Set(shown.map(({advice}) => advice))])
  }
}
