import {boxError, UnsupportedFeatureError, type BoxError} from '../box-error.js'
import type {FieldDef, SpaceDef} from '../schema/definitions.js'
import type {Schema} from '../schema/schema.js'
import {isSystemSpace} from '../schema/system-spaces.js'
import {parseFieldType} from '../tuple/field-types.js'
import {checkNullableAction, readOptions} from './options.js'
import {checkIdentifier, type SystemRow, type Value} from './system-row.js'

const MAX_SPACE_ID = 0x7fffffff
const OPTIONS_FIELD = 5
const ENGINES = ['memtx', 'sysview', 'blackhole', 'service'] as const
const SPACE_OPTIONS = {
  group_id: 'unsigned',
  temporary: 'boolean',
  view: 'boolean',
  is_sync: 'boolean',
  sql: 'string',
  checks: 'legacy',
} as const
const FIELD_OPTIONS = {
  name: 'string',
  type: 'string',
  is_nullable: 'boolean',
  nullable_action: 'string',
  collation: 'unsigned',
  default: 'string',
} as const

function readField(value: Value, ordinal: number, schema: Schema, failure: (reason: string) => BoxError): FieldDef {
  const wrong = (problem: string) => failure(`field ${ordinal} ${problem}`)
  if (!(value instanceof Map)) throw wrong('is not map')
  for (const key of value.keys()) if (typeof key !== 'string') throw wrong('format is not map with string keys')
  const options = readOptions(value, FIELD_OPTIONS, (reason) => boxError('WRONG_SPACE_FORMAT', ordinal, reason), true)
  if (!options.name) throw wrong('name is not specified')
  const name = checkIdentifier(options.name)
  const type = parseFieldType(options.type ?? 'any')
  if (!type) throw wrong('has unknown field type')
  const isNullable = options.is_nullable ?? false
  const problem = checkNullableAction(options.nullable_action, isNullable)
  if (problem === 'unknown') throw wrong('has unknown field on conflict nullable action')
  if (problem) throw wrong('has conflicting nullability and nullable action properties')
  if (options.default !== undefined) throw new UnsupportedFeatureError(`SQL default values (field '${name}')`)
  if (!options.collation) return {name, type, isNullable, collation: undefined}
  if (!['string', 'scalar', 'any'].includes(type)) {
    throw failure('collation is reasonable only for string, scalar and any fields')
  }
  const collation = schema.collations.get(options.collation)
  if (!collation) throw boxError('WRONG_COLLATION_OPTIONS', ordinal, 'collation was not found by ID')
  return {name, type, isNullable, collation}
}

function readFields(values: Value[], schema: Schema, failure: (reason: string) => BoxError): FieldDef[] {
  const fields = values.map((value, fieldNo) => readField(value, fieldNo + 1, schema, failure))
  const names = new Set<string>()
  for (const {name} of fields) {
    if (names.has(name)) throw boxError('SPACE_FIELD_IS_DUPLICATE', name)
    names.add(name)
  }
  return fields
}

/** Returns the engine of a space. Throws for a kind of space that only real Tarantool has. */
export function checkSpaceKind(
  id: number,
  spaceName: string,
  engineName: string,
  options: {view?: unknown; is_sync?: unknown},
): SpaceDef['engine'] {
  if (options.view) throw new UnsupportedFeatureError(`SQL views (view '${spaceName}')`)
  if (options.is_sync) throw new UnsupportedFeatureError(`synchronous spaces (space '${spaceName}')`)
  const engine = ENGINES.find((known) => known === engineName)
  if (!engine && engineName !== 'vinyl') throw boxError('NO_SUCH_ENGINE', engineName)
  if (engine && (engine === 'memtx' || isSystemSpace(id))) return engine
  throw new UnsupportedFeatureError(`${engineName} spaces (space '${spaceName}')`)
}

/** Reads a row of `_space`. */
export function readSpaceDef(row: SystemRow, schema: Schema, older: SpaceDef | undefined): SpaceDef {
  const errorName = older ? 'ALTER_SPACE' : 'CREATE_SPACE'
  const name = row.name(2, errorName, 'space')
  const failure = (reason: string) => boxError(errorName, name, reason)
  const id = row.uint(0)
  if (id > MAX_SPACE_ID) throw failure('space id is too big')
  if (id === 0) throw failure('space id 0 is reserved')
  const fieldCount = row.uint(4)
  const fields = readFields(row.array(6), schema, failure)
  if (fieldCount !== 0 && fieldCount < fields.length) {
    throw failure('exact_field_count must be either 0 or >= formatted field count')
  }
  const options = readOptions(row.map(OPTIONS_FIELD), SPACE_OPTIONS, (reason) =>
    boxError('WRONG_SPACE_OPTIONS', OPTIONS_FIELD, reason),
  )
  const groupId = options.group_id ?? 0
  if (groupId > 1) throw boxError('NO_SUCH_GROUP', groupId)
  if (options.view && options.sql === undefined) throw boxError('VIEW_MISSING_SQL')
  if (older && older.engine !== row.string(3)) throw boxError('ALTER_SPACE', older.name, 'can not change space engine')
  const engine = checkSpaceKind(id, name, row.string(3), options)
  return {
    id,
    ownerId: row.uint(1),
    name,
    engine,
    fieldCount,
    isTemporary: options.temporary ?? false,
    isLocal: groupId === 1,
    fields,
  }
}
