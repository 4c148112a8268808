import {boxError} from '../box-error.js'
import type {PartDef} from '../schema/definitions.js'
import type {Schema} from '../schema/schema.js'
import {parseFieldType} from '../tuple/field-types.js'
import {ANY_INDEX, parseJsonPath} from '../../../msgpack/tuple/json-path.js'
import {checkNullableAction, readOptions} from './options.js'
import {isUnsigned, type Value} from './system-row.js'

const PART_OPTIONS = {
  field: 'unsigned',
  type: 'string',
  collation: 'unsigned',
  is_nullable: 'boolean',
  nullable_action: 'string',
  sort_order: 'string',
  path: 'string',
} as const

/** The form `[field, type]`. */
function readPairPart(value: Value): PartDef {
  const wrong = (reason: string) => boxError('WRONG_INDEX_PARTS', reason)
  if (!Array.isArray(value)) throw wrong('expected an array')
  const [field, typeName] = value
  if (field === undefined) throw wrong('expected a non-empty array')
  if (typeName === undefined) throw wrong('a field type is missing')
  if (!isUnsigned(field)) throw wrong('field id must be an integer')
  if (typeof typeName !== 'string') throw wrong('field type must be a string')
  const type = parseFieldType(typeName)
  if (!type) throw wrong('unknown field type')
  return {fieldNo: Number(field), type, isNullable: false, collation: undefined, path: undefined}
}

function readMapPart(value: Value, ordinal: number, schema: Schema): PartDef {
  const wrong = (reason: string) => boxError('WRONG_INDEX_OPTIONS', ordinal, reason)
  if (!(value instanceof Map)) throw wrong('index part is expected to be a map')
  const options = readOptions(value, PART_OPTIONS, wrong)
  const type = parseFieldType(options.type ?? '')
  if (!type) throw wrong('index part: unknown field type')
  if (options.collation && type !== 'string' && type !== 'scalar') {
    throw wrong('collation is reasonable only for string and scalar parts')
  }
  const isNullable = options.is_nullable ?? false
  if (checkNullableAction(options.nullable_action, isNullable)) {
    throw wrong('index part: conflicting nullability and nullable action properties')
  }
  const collation = options.collation ? schema.collations.get(options.collation) : undefined
  if (options.collation && !collation) throw wrong('collation was not found by ID')
  return {
    fieldNo: options.field ?? 0,
    type,
    isNullable,
    collation,
    path: options.path === '' ? undefined : options.path,
  }
}

/** All the parts with `[*]` must go through the same array. */
function checkPaths(parts: readonly PartDef[]): void {
  let sharedArray: string | undefined
  parts.forEach(({fieldNo, path}, i) => {
    const wrong = (reason: string) => boxError('WRONG_INDEX_OPTIONS', i + 1, reason)
    const {steps, errorAt} = parseJsonPath(path ?? '')
    if (errorAt > 0) throw wrong('invalid path')
    const star = steps.indexOf(ANY_INDEX)
    if (star < 0) return
    const array = JSON.stringify([fieldNo, ...steps.slice(0, star)])
    if (array !== (sharedArray ??= array)) throw wrong('incompatable multikey index path')
    if (star !== steps.lastIndexOf(ANY_INDEX)) {
      throw wrong('no more than one array index placeholder [*] is allowed in JSON path')
    }
  })
}

/** Reads the `parts` of a row of `_index`; the first part decides the form of all. */
export function readParts(values: Value[], schema: Schema): PartDef[] {
  if (Array.isArray(values[0])) return values.map(readPairPart)
  const parts = values.map((value, i) => readMapPart(value, i + 1, schema))
  checkPaths(parts)
  return parts
}
