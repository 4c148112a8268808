import {ERROR_TEMPLATES} from './error-templates.js'

export type ErrorName = keyof typeof ERROR_TEMPLATES
export type ErrorArgument = string | number | bigint

/** The name of each error, by code. */
export const ERROR_NAMES = Object.keys(ERROR_TEMPLATES) as ErrorName[]
export const ErrorCode = Object.fromEntries(ERROR_NAMES.map((name, code) => [name, code])) as Record<ErrorName, number>

/** Tarantool keeps a message in a buffer of 512 bytes. */
const MAX_MESSAGE_BYTES = 511

/** An error as Tarantool reports it. It is an answer to a request, not a bug, so it carries no stack. */
export class BoxError extends Error {
  override name = 'BoxError'

  /**
   * @param type Tarantool's class of the error, such as ClientError, AccessDeniedError or OutOfMemory.
   * @param fields What the class adds, such as `object_type`, `object_name` and `access_type`.
   */
  constructor(
    readonly code: number,
    message: string,
    readonly type = 'ClientError',
    readonly fields?: Readonly<Record<string, string>>,
  ) {
    // Capturing a stack costs more than the whole of a failed insert.
    const {stackTraceLimit} = Error
    Error.stackTraceLimit = 0
    super(message)
    Error.stackTraceLimit = stackTraceLimit
  }
}

/** Fills in the template of an error. A `%.*s` takes one argument here: the string. */
export function errorMessage(name: ErrorName, ...args: ErrorArgument[]): string {
  let next = 0
  const message = ERROR_TEMPLATES[name].replace(/%(?:\.\*|ll)?[sduc]/g, () => String(args[next++]))
  if (message.length * 3 <= MAX_MESSAGE_BYTES) return message
  return Buffer.from(message).toString('utf8', 0, MAX_MESSAGE_BYTES)
}

export function boxError(name: ErrorName, ...args: ErrorArgument[]): BoxError {
  return new BoxError(ErrorCode[name], errorMessage(name, ...args))
}

export function accessDenied(access: string, objectType: string, objectName: string, userName: string): BoxError {
  const message = errorMessage('ACCESS_DENIED', access, objectType, objectName, userName)
  const fields = {object_type: objectType, object_name: objectName, access_type: access}
  return new BoxError(ErrorCode.ACCESS_DENIED, message, 'AccessDeniedError', fields)
}

export function outOfMemory(sizeBytes: number, allocator: string, object: string): BoxError {
  return new BoxError(ErrorCode.MEMORY_ISSUE, errorMessage('MEMORY_ISSUE', sizeBytes, allocator, object), 'OutOfMemory')
}

/** Something that real Tarantool has and this engine does not. At recovery it means: leave the files alone. */
export class UnsupportedFeatureError extends BoxError {
  constructor(readonly feature: string) {
    const advice = `${feature}: run this instance with --engine tarantool`
    super(ErrorCode.UNSUPPORTED, errorMessage('UNSUPPORTED', 'The bundled engine', advice))
  }
}
