import {Writer} from '../../../msgpack/writer.js'
import {ChangeType, Request} from '../request.js'
import type {SequenceDef, SequenceLink} from '../schema/definitions.js'
import type {SequenceValues} from '../schema/sequence-values.js'
import {bigIntAt} from '../tuple/exact-numbers.js'
import {fieldAt, followPath, isInteger, MISSING, NIL_BYTE, typeAt} from '../../../msgpack/tuple/fields.js'
import {parseJsonPath} from '../../../msgpack/tuple/json-path.js'

const MAX_INT64 = 2n ** 63n - 1n

export function usesSequence({type}: Request): boolean {
  return type === ChangeType.insert || type === ChangeType.replace
}

/** Fills a nil key from the space's sequence, or moves the sequence past a key that is given. */
export function applySequence(request: Request, link: SequenceLink, def: SequenceDef, values: SequenceValues): Request {
  const {bytes, tupleStart, tupleEnd} = request
  let pos = fieldAt(bytes, tupleStart, link.fieldNo)
  if (link.path !== undefined) pos = followPath(bytes, pos, parseJsonPath(link.path).steps)
  if (pos === MISSING) return request
  if (bytes[pos] === NIL_BYTE) {
    const tuple = new Writer(tupleEnd - tupleStart + 8).raw(bytes, tupleStart, pos)
    tuple.integer(values.next(def)).raw(bytes, pos + 1, tupleEnd)
    return new Request().assign(request.type, request.spaceId, tuple.view())
  }
  if (isInteger(typeAt(bytes, pos))) {
    const key = bigIntAt(bytes, pos)
    if (key <= MAX_INT64) values.advanceTo(def, key)
  }
  return request
}
