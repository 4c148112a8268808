import {Errors, Flags} from '@oclif/core'

/** Timers hold 32 bits of milliseconds. */
const MAX_SECONDS = 2_000_000

/** A length of time, such as `30` or `0.5`. */
export const secondsFlag = Flags.custom<number>({
  helpValue: 'SECONDS',
  parse(text) {
    if (/^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= MAX_SECONDS) return Promise.resolve(Number(text))
    throw new Errors.CLIError(`Expected a number of seconds up to ${MAX_SECONDS}, such as 30 or 0.5, but got "${text}"`)
  },
})
