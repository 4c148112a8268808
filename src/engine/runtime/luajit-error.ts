import {BoxError} from '../storage/box-error.js'

/** What Tarantool makes of a plain Lua error that passes through its core: an error object, not a string. */
export function luajitError(message: string): BoxError {
  return new BoxError(0, message, 'LuajitError')
}
