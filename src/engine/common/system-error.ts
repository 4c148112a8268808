import {ErrorObject} from './error-object.js'

/** A failed system call as an error object. `type` is SystemError or a class derived from it, such as TimedOut. */
export function systemError(message: string, errno: number, type = 'SystemError'): ErrorObject {
  return Object.assign(new ErrorObject(0, message, type), {errno})
}
