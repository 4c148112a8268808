import {nameFrom} from '../../../msgpack/names.js'
import {MpType} from '../../../msgpack/types.js'
import {boxError, type BoxError} from '../box-error.js'
import {
  contentLength,
  contentStart,
  firstItem,
  isInteger,
  itemCount,
  numberAt,
  skip,
  stringAt,
  typeAt,
} from '../../../msgpack/tuple/fields.js'
import {typeMask, valueFits} from '../tuple/field-types.js'
import {ANY_INDEX, parseJsonPath, type JsonPath} from '../../../msgpack/tuple/json-path.js'
import type {TupleFormat} from '../tuple/tuple-format.js'

const MAX_OPERATIONS = 4000
export const MAX_PATH_BYTES = 16 << 20
/** How much of a client's text a message shows, which leaves room for the reason. */
const MAX_SHOWN_BYTES = 400
const NUMBER_MASK = typeMask('number', false)
const CODES = '=!#+-&|^:'
const TOP_LEVEL: JsonPath = {steps: [0], stepEnds: [0], errorAt: 0}

export function isNumberAt(bytes: Buffer, pos: number): boolean {
  return valueFits(NUMBER_MASK, bytes, pos)
}

/** One checked update operation. Its arguments stay in `bytes`. */
export class Operation {
  /** Counted from 0, or from the end if negative. */
  fieldNo = 0
  /** The field as it was written, if by name or path. */
  name: string | undefined = undefined
  /** Its first step stands for `fieldNo`. */
  path = TOP_LEVEL
  /** Its path was not read. It fails when it is applied, so that a log with such an upsert can still be replayed. */
  isOverlong = false
  /** The value to store, the operand, the number of fields to delete, or the text to splice in. */
  argStart = 0
  argEnd = 0
  /** Counted from 0, or from the end if negative. */
  spliceOffset = 0
  spliceLength = 0

  constructor(
    readonly code: string,
    readonly bytes: Buffer,
  ) {}

  /** The field's name in messages. */
  get label(): string {
    return this.name === undefined ? String(this.fieldNo + Number(this.fieldNo >= 0)) : `'${this.name}'`
  }

  wrongType(expected: string): BoxError {
    return boxError('UPDATE_ARG_TYPE', this.code, this.label, expected)
  }

  failure(reason: string): BoxError {
    return boxError('UPDATE_FIELD', this.label, reason)
  }

  noSuchField(): BoxError {
    return boxError(this.name === undefined ? 'NO_SUCH_FIELD_NO' : 'NO_SUCH_FIELD_NAME', this.label)
  }

  /** Throws if the path cannot be followed as far as the step at `depth`. */
  checkStep(depth: number): void {
    const {steps, stepEnds, errorAt} = this.path
    if (depth === steps.length) throw this.failure(`invalid JSON in position ${errorAt}`)
    if (steps[depth] === ANY_INDEX) throw this.failure(`invalid JSON in position ${stepEnds[depth]! - 1}`)
  }

  endsAt(depth: number): boolean {
    return depth === this.path.steps.length - 1 && this.path.errorAt === 0
  }
}

function shownStringAt(bytes: Buffer, pos: number): string {
  if (contentLength(bytes, pos) <= MAX_SHOWN_BYTES) return stringAt(bytes, pos)
  return `${bytes.toString('utf8', contentStart(bytes, pos), contentStart(bytes, pos) + MAX_SHOWN_BYTES)}...`
}

function nameAt(bytes: Buffer, pos: number): string {
  const start = contentStart(bytes, pos)
  return nameFrom(bytes, start, start + contentLength(bytes, pos))
}

function readInt32(op: Operation, pos: number): number {
  const value = isInteger(typeAt(op.bytes, pos)) ? numberAt(op.bytes, pos) : NaN
  if (value !== (value | 0)) throw op.wrongType('an integer')
  return value | 0
}

function readFieldName(op: Operation, name: string, format: TupleFormat | undefined): void {
  op.name = name.length > MAX_SHOWN_BYTES ? `${name.slice(0, MAX_SHOWN_BYTES)}...` : name
  let fieldNo = format?.fieldNumbers.get(name)
  if (fieldNo === undefined) {
    op.path = parseJsonPath(name)
    const first = op.path.steps[0]
    if (first === undefined && op.path.errorAt > 0) op.checkStep(0)
    fieldNo = typeof first === 'string' ? format?.fieldNumbers.get(first) : first
  }
  if (fieldNo === undefined || fieldNo === ANY_INDEX) throw boxError('NO_SUCH_FIELD_NAME', op.name)
  op.fieldNo = fieldNo
}

function readField(op: Operation, pos: number, indexBase: number, format: TupleFormat | undefined): void {
  const type = typeAt(op.bytes, pos)
  if (type === MpType.string) {
    op.isOverlong = contentLength(op.bytes, pos) > MAX_PATH_BYTES
    if (op.isOverlong) op.name = shownStringAt(op.bytes, pos)
    else readFieldName(op, nameAt(op.bytes, pos), format)
    return
  }
  if (!isInteger(type)) throw boxError('ILLEGAL_PARAMS', 'field id must be a number or a string')
  const fieldNo = readInt32(op, pos)
  if (fieldNo >= 0 && fieldNo < indexBase) throw boxError('NO_SUCH_FIELD_NO', fieldNo)
  op.fieldNo = fieldNo < 0 ? fieldNo : fieldNo - indexBase
}

function readSplice(op: Operation, indexBase: number): void {
  const offset = readInt32(op, op.argStart)
  if (offset >= 0 && offset < indexBase) throw boxError('UPDATE_SPLICE', op.label, 'offset is out of bound')
  op.spliceOffset = offset < 0 ? offset : offset - indexBase
  op.spliceLength = readInt32(op, skip(op.bytes, op.argStart))
  op.argStart = skip(op.bytes, op.argStart, 2)
  if (typeAt(op.bytes, op.argStart) !== MpType.string) throw op.wrongType('a string')
}

function checkArgument(op: Operation): void {
  const {code, bytes, argStart} = op
  if (code === '=' || code === '!' || code === ':') return
  if (code === '+' || code === '-') {
    if (!isNumberAt(bytes, argStart)) throw op.wrongType('a number')
  } else if (typeAt(bytes, argStart) !== MpType.uint) throw op.wrongType('a positive integer')
  else if (code === '#' && numberAt(bytes, argStart) === 0) throw op.failure('cannot delete 0 fields')
}

function readCode(bytes: Buffer, start: number, ordinal: number): string {
  if (typeAt(bytes, start) !== MpType.array) {
    throw boxError('ILLEGAL_PARAMS', 'update operation must be an array {op,..}')
  }
  const count = itemCount(bytes, start)
  if (count === 0) throw boxError('ILLEGAL_PARAMS', 'update operation must be an array {op,..}, got empty array')
  const pos = firstItem(bytes, start)
  if (typeAt(bytes, pos) !== MpType.string) throw boxError('ILLEGAL_PARAMS', 'update operation name must be a string')
  const code = String.fromCharCode(bytes[contentStart(bytes, pos)] ?? 0)
  if (contentLength(bytes, pos) !== 1 || !CODES.includes(code)) {
    throw boxError('UNKNOWN_UPDATE_OP', ordinal, `"${shownStringAt(bytes, pos)}"`)
  }
  const expected = code === ':' ? 5 : 3
  if (count === expected) return code
  throw boxError('UNKNOWN_UPDATE_OP', ordinal, `wrong number of arguments, expected ${expected}, got ${count}`)
}

/** Reads the array of operations at `start`, and checks all that does not depend on the tuple. */
export function parseOperations(
  bytes: Buffer,
  start: number,
  indexBase: number,
  format: TupleFormat | undefined,
): Operation[] {
  if (typeAt(bytes, start) !== MpType.array) {
    throw boxError('ILLEGAL_PARAMS', 'update operations must be an array {{op,..}, {op,..}}')
  }
  const count = itemCount(bytes, start)
  if (count > MAX_OPERATIONS) throw boxError('ILLEGAL_PARAMS', 'too many operations for update')
  const operations: Operation[] = []
  for (let pos = firstItem(bytes, start); operations.length < count;) {
    const op = new Operation(readCode(bytes, pos, operations.length + 1), bytes)
    const fieldPos = skip(bytes, firstItem(bytes, pos))
    readField(op, fieldPos, indexBase, format)
    op.argStart = skip(bytes, fieldPos)
    if (op.code === ':') readSplice(op, indexBase)
    checkArgument(op)
    pos = op.argEnd = skip(bytes, op.argStart)
    operations.push(op)
  }
  return operations
}
