/** A value that an option does not take. `log.cfg` and `box.cfg` each word it in their own way. */
export class OptionError extends Error {
  override name = 'OptionError'

  constructor(
    readonly option: string,
    readonly reason: string,
  ) {
    super(`'${option}' ${reason}`)
  }
}
