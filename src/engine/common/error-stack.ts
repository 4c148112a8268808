import type {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'
import type {BoxError} from '../storage/index.js'
import {ErrorObject} from './error-object.js'

const STACK_KEY = 0
/** One byte can encode an entry, which takes hundreds. */
const MAX_ENTRIES = 1000
const EntryKey = {type: 0, file: 1, line: 2, message: 3, errno: 4, code: 5, fields: 6} as const

function writeEntry(out: Writer, error: ErrorObject): void {
  const fields = Object.entries(error.customType === undefined ? (error.fields ?? {}) : {custom_type: error.customType})
  out.mapLength(fields.length > 0 ? 7 : 6)
  out.integer(EntryKey.type).string(error.type)
  out.integer(EntryKey.line).integer(error.line)
  out.integer(EntryKey.file).string(error.file)
  out.integer(EntryKey.message).string(error.exactMessage)
  out.integer(EntryKey.errno).integer(error.errno)
  out.integer(EntryKey.code).integer(error.code >>> 0)
  if (fields.length === 0) return
  out.integer(EntryKey.fields).mapLength(fields.length)
  for (const [name, value] of fields) out.string(name).string(value)
}

/** Writes an error and its causes, as the error extension and key 0x52 of a reply hold them. */
export function writeErrorStack(out: Writer, error: BoxError): void {
  const chain: ErrorObject[] = []
  for (let link: ErrorObject | undefined = ErrorObject.from(error); link; link = link.prev) chain.push(link)
  out.mapLength(1).integer(STACK_KEY).arrayLength(chain.length)
  for (const link of chain) writeEntry(out, link)
}

/** Later versions add fields of other types, which are left out. */
function readFields(cursor: Cursor): Record<string, string> {
  const fields = new Map<string, string>()
  for (let left = cursor.readMapLength(); left > 0; left--) {
    const name = cursor.readString()
    if (cursor.peekType() === MpType.string) fields.set(name, cursor.readString())
    else cursor.skip()
  }
  return Object.fromEntries(fields)
}

function readEntry(cursor: Cursor): ErrorObject {
  const entry = {type: 'ClientError', file: '', line: 0, errno: 0, code: 0}
  let message: string | Buffer = ''
  let fields: Record<string, string> = {}
  for (let left = cursor.readMapLength(); left > 0; left--) {
    const key = cursor.readUint()
    if (key === EntryKey.type) entry.type = cursor.readString()
    else if (key === EntryKey.file) entry.file = cursor.readString()
    else if (key === EntryKey.line) entry.line = cursor.readUint()
    else if (key === EntryKey.message) message = cursor.readBytes()
    else if (key === EntryKey.errno) entry.errno = cursor.readUint()
    else if (key === EntryKey.code) entry.code = cursor.readUint()
    else if (key === EntryKey.fields) fields = readFields(cursor)
    else cursor.skip()
  }
  const {file, line, errno} = entry
  const error = ErrorObject.of(entry.code, message, entry.type, fields)
  return Object.assign(error, {file, line, errno, customType: fields.custom_type})
}

/** The outermost error, with its causes attached; undefined if the stack is empty. Throws MsgpackError. */
export function readErrorStack(cursor: Cursor): ErrorObject | undefined {
  const chain: ErrorObject[] = []
  for (let left = cursor.readMapLength(); left > 0; left--) {
    if (cursor.readUint() !== STACK_KEY) cursor.skip()
    else {
      for (let count = cursor.readArrayLength(); count > 0; count--) {
        if (chain.length === MAX_ENTRIES) throw new MsgpackError(`over ${MAX_ENTRIES} errors in a stack`, cursor.pos)
        chain.push(readEntry(cursor))
      }
    }
  }
  chain.forEach((error, position) => error.setPrev(chain[position + 1]))
  return chain[0]
}
