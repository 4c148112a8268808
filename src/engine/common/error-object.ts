import {isUtf8} from 'node:buffer'
import {BoxError, ErrorCode} from '../storage/index.js'

/** The classes of error whose code Lua can see. */
const CLIENT_ERROR_TYPES = new Set(['ClientError', 'AccessDeniedError', 'CustomError'])

/** An error as Lua's `box.error` sees it: where it was made, and what caused it. */
export class ErrorObject extends BoxError {
  customType: string | undefined = undefined
  file = '[C]'
  line = 0xffffffff
  errno = 0
  /** The message as Lua and clients get it, which need not be UTF-8. */
  exactMessage: string | Buffer = this.message
  private previous: ErrorObject | undefined = undefined
  private following: ErrorObject | undefined = undefined

  static from(error: BoxError): ErrorObject {
    if (error instanceof ErrorObject) return error
    const object = new ErrorObject(error.code, error.message, error.type, error.fields)
    if (error.cause instanceof BoxError) object.setPrev(ErrorObject.from(error.cause))
    return object
  }

  /** What a Lua error that is not an error object becomes when it leaves Lua. */
  static ofLua(message: string | Buffer): ErrorObject {
    return ErrorObject.of(ErrorCode.PROC_LUA, message, 'LuajitError')
  }

  static of(code: number, message: string | Buffer, type?: string, fields?: BoxError['fields']): ErrorObject {
    const error = new ErrorObject(code, message.toString(), type, fields)
    if (typeof message !== 'string' && !isUtf8(message)) error.exactMessage = Buffer.from(message)
    return error
  }

  get isClientError(): boolean {
    return CLIENT_ERROR_TYPES.has(this.type)
  }

  get prev(): ErrorObject | undefined {
    return this.previous
  }

  /** An error belongs to one chain, so `prev` leaves the one it was in. Returns false if that would close a cycle. */
  setPrev(prev: ErrorObject | undefined): boolean {
    for (let link = prev; link; link = link.previous) if (link === this) return false
    if (this.previous) this.previous.following = undefined
    if (prev?.following) prev.following.previous = undefined
    if (prev) prev.following = this
    this.previous = prev
    return true
  }
}
