import {boxError, type BoxError} from '../box-error.js'
import {isMultikey, placeOf} from '../key/key-def.js'
import type {IndexDef, SpaceDef} from '../schema/definitions.js'
import type {Schema} from '../schema/schema.js'
import {readParts} from './index-parts.js'
import {readOptions} from './options.js'
import type {SystemRow} from './system-row.js'

const MAX_INDEXES = 128
const MAX_PARTS = 255
const MAX_FIELD_NO = 0x7fff
const MAX_DIMENSION = 20
const OPTIONS_FIELD = 4
const INDEX_TYPES = ['TREE', 'HASH', 'BITSET', 'RTREE'] as const

/** Most are vinyl's, which memtx accepts and ignores. */
const INDEX_OPTIONS = {
  unique: 'boolean',
  dimension: 'integer',
  distance: 'string',
  func: 'unsigned',
  hint: 'boolean',
  range_size: 'integer',
  page_size: 'integer',
  run_count_per_level: 'integer',
  run_size_ratio: 'float',
  bloom_fpr: 'float',
  lsn: 'integer',
  sql: 'legacy',
} as const

type Failure = (reason: string) => BoxError

function checkKey({id, isUnique, parts, functionId}: IndexDef, failure: Failure): void {
  if (functionId !== 0) {
    if (parts.some((part) => part.path !== undefined)) {
      throw boxError('FUNC_INDEX_PARTS', 'key parts must not use JSON paths')
    }
    if (parts.some((part, i) => part.fieldNo !== i)) {
      throw boxError('FUNC_INDEX_PARTS', 'key part numbers must be sequential and first part number must be 1')
    }
  }
  if (id >= MAX_INDEXES) throw failure('index id too big')
  if (id === 0 && !isUnique) throw failure('primary key must be unique')
  if (parts.length === 0) throw failure('part count must be positive')
  if (parts.length > MAX_PARTS) throw failure('too many key parts')
  if (id === 0 && parts.some(isMultikey)) throw failure('primary key cannot be multikey')
  if (id === 0 && functionId !== 0) throw failure('primary key can not use a function')
  if (parts.some((part) => part.fieldNo > MAX_FIELD_NO)) throw failure('field no is too big')
  if (new Set(parts.map(placeOf)).size < parts.length) throw failure('same key part is indexed twice')
}

function checkFitsType({type, isUnique, parts, functionId}: IndexDef, failure: Failure): void {
  const partType = parts[0]!.type
  if (type === 'HASH' && !isUnique) throw failure('HASH index must be unique')
  if (type === 'BITSET' || type === 'RTREE') {
    if (parts.length > 1) throw failure(`${type} index key can not be multipart`)
    if (isUnique) throw failure(`${type === 'RTREE' ? 'RTREE index' : type} can not be unique`)
    if (type === 'RTREE' && partType !== 'array') throw failure('RTREE index field type must be ARRAY')
    if (type === 'BITSET' && partType !== 'unsigned' && partType !== 'string') {
      throw failure('BITSET index field type must be NUM or STR')
    }
  }
  if (type !== 'TREE' && parts.some(isMultikey)) throw failure(`${type} index cannot be multikey`)
  if (type !== 'TREE' && functionId !== 0) throw failure(`${type} index can not use a function`)
  const unordered = parts.find((part) => ['any', 'array', 'map'].includes(part.type))
  if (unordered && type !== 'RTREE') throw failure(`field type '${unordered.type}' is not supported`)
}

/** Reads a row of `_index`. */
export function readIndexDef(row: SystemRow, space: SpaceDef, schema: Schema): IndexDef {
  const wrongOption = (reason: string) => boxError('WRONG_INDEX_OPTIONS', OPTIONS_FIELD, reason)
  const options = readOptions(row.map(OPTIONS_FIELD), INDEX_OPTIONS, wrongOption)
  const distance = options.distance?.toLowerCase() ?? 'euclid'
  if (distance !== 'euclid' && distance !== 'manhattan') {
    throw wrongOption("distance must be either 'euclid' or 'manhattan'")
  }
  const name = row.name(2, 'IDENTIFIER', 'index')
  const failure = (reason: string) => boxError('MODIFY_INDEX', name, space.name, reason)
  const type = INDEX_TYPES.find((known) => known === row.string(3).toUpperCase())
  const {unique: isUnique = true, dimension = 2, func: functionId = 0} = options
  const parts = readParts(row.array(5), schema)
  const def: IndexDef = {id: row.uint(1), name, type: type ?? 'TREE', isUnique, parts, dimension, distance, functionId}
  checkKey(def, failure)
  if (parts.some((part) => part.isNullable)) {
    if (def.id === 0) throw boxError('NULLABLE_PRIMARY', space.name)
    if (def.type !== 'TREE') throw boxError('UNSUPPORTED', def.type, 'nullable parts')
  }
  if (!type) throw boxError('INDEX_TYPE', name, space.name)
  checkFitsType(def, failure)
  if (type === 'RTREE' && (dimension < 1 || dimension > MAX_DIMENSION)) {
    const feature = `dimension (${dimension}): must belong to range [1, ${MAX_DIMENSION}]`
    throw boxError('UNSUPPORTED_INDEX_FEATURE', name, type, space.name, space.engine, feature)
  }
  return def
}
