import type {Push} from '../iproto/text-console.js'
import {Cursor} from '../msgpack/cursor.js'
import {decodeValue} from '../msgpack/values.js'
import {Writer} from '../msgpack/writer.js'
import type {Channel} from './channel.js'
import evaluateSource from './evaluate.lua'

export interface Request {
  code: string | Buffer
  /** A Lua chunk name, for error positions. */
  name: string
  /** An encoded array: the chunk's `...`. */
  args?: Buffer
  sql?: boolean
  /** No statement will follow, so a transaction that it leaves open is an error. */
  isWhole?: boolean
  /** YAML is made by the server, so that it is exactly what its own console shows. */
  encoding: 'yaml' | 'msgpack'
  wantsFieldNames?: boolean
  delimiter: string
}

export interface Reply {
  /** `incomplete` is a syntax error that more lines could mend. */
  status: 'ok' | 'error' | 'incomplete'
  /** The array of results, or of one `{error: ...}`, in the encoding that was asked for. */
  output: Buffer
  errorMessage: string
  /** For each result that is a tuple or a list of them, its field names, if known. */
  fieldNames: string[][]
  /** Differs from the request's if the code called `console.delimiter()`. */
  delimiter: string
  isInTransaction: boolean
}

export async function evaluate(channel: Channel, request: Request, onPush?: (push: Push) => void): Promise<Reply> {
  const args = new Writer().arrayLength(1).mapLength(8)
  args.string('code').string(request.code)
  args.string('name').string(request.name)
  args.string('args').raw(request.args ?? new Writer().arrayLength(0).view())
  args.string('sql').boolean(request.sql ?? false)
  args.string('yaml').boolean(request.encoding === 'yaml')
  args.string('names').boolean(request.wantsFieldNames ?? false)
  // The binary protocol ends a transaction with the request.
  args.string('keeps_transaction').boolean(!request.isWhole && !channel.client)
  args.string('delimiter').string(request.delimiter)

  const reply = new Cursor(await channel.eval(evaluateSource, args.view(), onPush))
  reply.readArrayLength()
  return {
    status: reply.readString() as Reply['status'],
    output: reply.readBytes(),
    errorMessage: reply.readString(),
    fieldNames: decodeValue(reply.readRaw()) as string[][],
    delimiter: reply.readString(),
    isInTransaction: decodeValue(reply.readRaw()) === true,
  }
}
