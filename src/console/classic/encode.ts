import {Writer} from '../../msgpack/writer.js'
import type {DataStatement} from './parse.js'
import type {Literal} from './tokens.js'

type Part = number | string | Literal | Part[] | object

function writeLiteral(out: Writer, literal: Literal): void {
  if (literal.type === 'constant') {
    if (literal.value === null) out.nil()
    else out.boolean(literal.value)
  } else if (literal.type === 'integer') out.integer(BigInt(literal.text))
  else if (literal.type === 'double') out.double(Number(literal.text))
  else out.string(literal.text)
}

function writePart(out: Writer, part: Part): void {
  if (typeof part === 'number') out.integer(part)
  else if (typeof part === 'string') out.string(part)
  else if (Array.isArray(part)) {
    out.arrayLength(part.length)
    for (const item of part as Part[]) writePart(out, item)
  } else if ('type' in part) writeLiteral(out, part)
  else {
    const entries = Object.entries(part) as [string, Part][]
    out.mapLength(entries.length)
    for (const [key, value] of entries) writePart(out.string(key), value)
  }
}

/** The argument list for data.lua. */
export function encodeDataStatement(statement: DataStatement): Buffer {
  const out = new Writer()
  writePart(out, [statement])
  return out.take()
}
