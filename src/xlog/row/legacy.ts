import {Key} from '../../iproto/constants.js'
import {MsgpackError} from '../../msgpack/types.js'
import {Writer} from '../../msgpack/writer.js'
import {LEGACY_HEADER_BYTES} from '../block/framing.js'
import {writeRowHeader, type Row} from './row.js'
import {RowType} from './types.js'

export const LegacyRequest = {snapshot: 0, insert: 13, update: 19, deleteWithoutFlags: 20, delete: 21} as const
const LegacyFlag = {mustBeNew: 2, mustExist: 4} as const

const SNAPSHOT_TAG = 65535
const LAST_FIELD = 0xffffffff
/** By operation code. */
const OPERATORS = ['=', '+', '&', '^', '|', ':', '#', '!', '-', '#']
const DELETE_ONE_FIELD = 6

/** Reads the little-endian numbers and length-prefixed fields of format 0.11. */
class FieldReader {
  constructor(
    private readonly bytes: Buffer,
    private pos = 0,
  ) {}

  get left(): number {
    return this.bytes.length - this.pos
  }

  take(size: number): Buffer {
    if (size > this.left) throw new MsgpackError('a field is cut short', this.pos)
    return this.bytes.subarray(this.pos, (this.pos += size))
  }

  uint(size: 1 | 2 | 4): number {
    return this.take(size).readUintLE(0, size)
  }

  field(): Buffer {
    let size = 0
    for (let byte = 0x80; byte >= 0x80;) {
      byte = this.uint(1)
      size = size * 128 + (byte & 0x7f)
    }
    return this.take(size)
  }
}

function copyFields(input: FieldReader, count: number, out: Writer): void {
  out.arrayLength(count)
  for (let left = count; left > 0; left--) out.binary(input.field())
}

function writeNumber(field: Buffer, out: Writer, {signed}: {signed: boolean}): void {
  if (field.length === 4) out.integer(signed ? field.readInt32LE() : field.readUint32LE())
  else if (field.length === 8) out.integer(signed ? field.readBigInt64LE() : field.readBigUint64LE())
  else out.binary(field)
}

function translateOperation(input: FieldReader, out: Writer): void {
  const fieldNumber = input.uint(4)
  const code = input.uint(1)
  const argument = input.field()
  const operator = OPERATORS[code]
  out.arrayLength(operator === ':' ? 5 : 3)
  if (operator === undefined) out.integer(code)
  else out.string(operator)
  out.integer(fieldNumber === LAST_FIELD ? -1 : fieldNumber)

  if (operator === ':') {
    const parts = new FieldReader(argument)
    writeNumber(parts.field(), out, {signed: true})
    writeNumber(parts.field(), out, {signed: true})
    out.binary(parts.field())
  } else if (operator === '#' && (code === DELETE_ONE_FIELD || argument.length === 0)) out.integer(1)
  else if (operator === undefined || operator === '=' || operator === '!') out.binary(argument)
  else writeNumber(argument, out, {signed: operator === '+' || operator === '-'})
}

function rowTypeOf(requestType: number, flags: number): number {
  if (requestType === LegacyRequest.snapshot) return RowType.insert
  if (requestType === LegacyRequest.insert) return flags & LegacyFlag.mustBeNew ? RowType.insert : RowType.replace
  return requestType === LegacyRequest.update ? RowType.update : RowType.delete
}

/** Requests of a type that is not known get this added to it, which keeps them clear of the current row types. */
const UNKNOWN_LEGACY_TYPE_BASE = 0x10000

/** Fills `row` with the current form of the 0.11 row in `stored`. Throws MsgpackError if that is malformed. */
export function decodeLegacyRow(stored: Buffer, row: Row): void {
  const input = new FieldReader(stored, LEGACY_HEADER_BYTES)
  const inSnapshot = input.uint(2) === SNAPSHOT_TAG
  const address = input.take(8)
  const cookie = `${address.subarray(4).join('.')}:${address.readUint16BE(2)}`
  const requestType = inSnapshot ? LegacyRequest.snapshot : input.uint(2)
  const header = {replicaId: 0, groupId: 0, lsn: Number(stored.readBigUint64LE(8)), timestamp: stored.readDoubleLE(16)}
  const out = new Writer(stored.length + 64)
  let flags = 0

  if (inSnapshot || (requestType > 0 && Object.values<number>(LegacyRequest).includes(requestType))) {
    const spaceId = input.uint(4)
    if (!inSnapshot && requestType !== LegacyRequest.deleteWithoutFlags) flags = input.uint(4)
    const type = rowTypeOf(requestType, flags)
    writeRowHeader(out, {...header, type})
    translateBody(input, {type, spaceId, inSnapshot}, out)
  } else {
    writeRowHeader(out, {...header, type: UNKNOWN_LEGACY_TYPE_BASE + requestType})
    out.mapLength(1).string('data').binary(input.take(input.left))
  }
  if (input.left > 0) throw new MsgpackError('there are bytes after the last field', stored.length - input.left)
  row.decode(out.bytes, 0, out.pos).legacy = {requestType, flags, cookie, stored}
}

function translateBody(input: FieldReader, request: {type: number; spaceId: number; inSnapshot: boolean}, out: Writer) {
  const isUpdate = request.type === RowType.update
  const fieldCount = input.uint(4)
  if (request.inSnapshot) input.uint(4)
  out.mapLength(isUpdate ? 3 : 2)
  out.byte(Key.spaceId).integer(request.spaceId)
  copyFields(input, fieldCount, out.byte(isUpdate || request.type === RowType.delete ? Key.key : Key.tuple))
  if (!isUpdate) return
  const operationCount = input.uint(4)
  out.byte(Key.tuple).arrayLength(operationCount)
  for (let left = operationCount; left > 0; left--) translateOperation(input, out)
}
