import type {PlainValue} from '../../../lua/plain-value.js'
import {server} from '../../server/server.js'
import {BoxError, boxError, ErrorCode, type Collation, type FieldType, type PartDef} from '../../storage/index.js'
import {parseFieldType} from '../../storage/tuple/field-types.js'
import {ANY_INDEX, parseJsonPath} from '../../../msgpack/tuple/json-path.js'

const UNORDERED_TYPES: readonly FieldType[] = ['any', 'array', 'map']

export function illegalParams(message: string): BoxError {
  return new BoxError(ErrorCode.ILLEGAL_PARAMS, message, 'IllegalParams')
}

function readType(name: PlainValue): FieldType {
  if (typeof name !== 'string') throw illegalParams('type must not be nil')
  const type = parseFieldType(name)
  if (type === undefined) throw illegalParams(`Unknown field type: ${name}`)
  if (UNORDERED_TYPES.includes(type)) throw illegalParams(`Unsupported field type: ${name}`)
  return type
}

function readCollation(name: PlainValue, id: PlainValue, partNumber: number): Collation | undefined {
  const {collations} = server.db.schema
  if (typeof name === 'string') {
    if (id !== undefined) throw illegalParams('Conflicting options: collation_id and collation')
    const collation = collations.named(name)
    if (!collation) throw illegalParams(`Unknown collation: "${name}"`)
    return collation
  }
  if (typeof id !== 'number') return undefined
  const collation = collations.get(id)
  if (!collation) throw boxError('WRONG_INDEX_OPTIONS', partNumber, 'collation was not found by ID')
  return collation
}

function readPath(path: PlainValue): string | undefined {
  if (typeof path !== 'string') return undefined
  const {steps, errorAt} = parseJsonPath(path)
  if (errorAt > 0) throw illegalParams('invalid path')
  if (steps.includes(ANY_INDEX)) throw illegalParams('multikey path is unsupported')
  return path
}

function readPart(given: PlainValue, position: number): PartDef {
  const part = typeof given === 'object' && given !== null && !Array.isArray(given) ? given : {}
  const number = part.fieldno ?? part.field
  if (typeof number !== 'number') throw illegalParams('fieldno or field must not be nil')
  if (!Number.isInteger(number) || number < 1) throw illegalParams('fieldno must be a whole number, from 1')
  return {
    fieldNo: number - 1,
    type: readType(part.type),
    isNullable: part.is_nullable === true,
    collation: readCollation(part.collation, part.collation_id, position + 1),
    path: readPath(part.path),
  }
}

/** Checks the argument of `key_def.new`. */
export function readParts(given: PlainValue): PartDef[] {
  if (!Array.isArray(given)) throw illegalParams('Key definition can only be constructed by using at least 1 key_part')
  return given.map(readPart)
}
