import {decodeDatetime, formatDatetime} from '../../msgpack/datetime.js'
import {decodeDecimal, type StoredDecimal} from '../../msgpack/decimal.js'
import {decodeErrorStack} from '../../msgpack/error-stack.js'
import {decodeInterval} from '../../msgpack/interval.js'
import {ExtType} from '../../msgpack/types.js'
import {formatUuid} from '../../msgpack/uuid.js'
import {Writer} from '../../msgpack/writer.js'

/** More than the digits of any decimal that Tarantool makes. */
const MAX_WRITTEN_ZEROS = 100

/** Keeps the scale: 0.010 and 1E+3 are not 0.01 and 1000, unless `expand` writes the exponent out. */
export function formatDecimal({negative, digits, scale}: StoredDecimal, {expand = false} = {}): string {
  const sign = negative ? '-' : ''
  if (Math.abs(scale) > MAX_WRITTEN_ZEROS || (scale < 0 && !expand)) {
    return `${sign}${digits}E${scale < 0 ? '+' : '-'}${Math.abs(scale)}`
  }
  if (scale <= 0) return `${sign}${digits}${'0'.repeat(-scale)}`
  const padded = digits.padStart(scale + 1, '0')
  return `${sign}${padded.slice(0, -scale)}.${padded.slice(-scale)}`
}

/** An extension's meaning: the name of its type, and its content as a plain MessagePack value. */
export interface ExplainedExtension {
  name: string
  content: Buffer
}

const encodeText = (text: string) => new Writer(64).string(text).view()

function encodeInterval(payload: Buffer): Buffer {
  const parts = Object.entries(decodeInterval(payload))
  const writer = new Writer().mapLength(parts.length)
  for (const [name, value] of parts) {
    writer.string(name)
    if (typeof value === 'string') writer.string(value)
    else writer.integer(value)
  }
  return writer.view()
}

function encodeErrorStack(payload: Buffer): Buffer {
  const stack = decodeErrorStack(payload)
  const writer = new Writer().arrayLength(stack.length)
  for (const fields of stack) {
    writer.mapLength(fields.size)
    for (const [name, value] of fields) writer.string(name).raw(value)
  }
  return writer.view()
}

function datetimeText(payload: Buffer): string {
  const datetime = decodeDatetime(payload)
  return `${formatDatetime(datetime)}${datetime.zoneIndex === 0 ? '' : `[tzindex=${datetime.zoneIndex}]`}`
}

/** Undefined for a type that is not known. Throws MsgpackError if the payload is malformed. */
export function explainExtension(type: number, payload: Buffer, {expand = false} = {}): ExplainedExtension | undefined {
  switch (type) {
    case ExtType.decimal:
      return {name: 'decimal', content: encodeText(formatDecimal(decodeDecimal(payload), {expand}))}
    case ExtType.uuid:
      return payload.length === 16 ? {name: 'uuid', content: encodeText(formatUuid(payload))} : undefined
    case ExtType.datetime:
      return {name: 'datetime', content: encodeText(datetimeText(payload))}
    case ExtType.interval:
      return {name: 'interval', content: encodeInterval(payload)}
    case ExtType.error:
      return {name: 'error', content: encodeErrorStack(payload)}
    default:
      return undefined
  }
}
