import {UserId} from '../access/privileges.js'
import type {FieldType} from '../schema/definitions.js'
import {SystemSpace} from '../schema/system-spaces.js'

interface SystemIndex {
  id: number
  name: string
  type: string
  isUnique: boolean
  parts: [fieldNo: number, type: FieldType][]
}

export interface SystemSpaceSpec {
  id: number
  name: string
  engine: string
  fieldCount: number
  options: object
  format: {name: string; type: string; is_nullable?: boolean}[]
  indexes: SystemIndex[]
}

/**
 * @param fields `name:type` pairs; the type is unsigned unless given, and `?` marks a nullable field.
 * @param keys For each index id: `name=field,field`, with `~` before an index that is not unique.
 */
function table(
  id: number,
  name: string,
  fields: string,
  keys: Record<number, string>,
  extra: Partial<SystemSpaceSpec> = {},
): SystemSpaceSpec {
  const format = fields.split(/\s+/).map((field) => {
    const [fieldName = '', type = 'unsigned'] = field.replace('?', '').split(':')
    return {name: fieldName, type, ...(field.endsWith('?') && {is_nullable: true})}
  })
  const partOf = (fieldName: string): SystemIndex['parts'][number] => {
    const fieldNo = format.findIndex((field) => field.name === fieldName)
    return [fieldNo, format[fieldNo]!.type as FieldType]
  }
  const indexes = Object.entries(keys).map(([indexId, key]) => {
    const [indexName = '', fieldNames = indexName] = key.replace('~', '').split('=')
    const type = id === SystemSpace.sequenceData ? 'hash' : 'tree'
    return {
      id: Number(indexId),
      name: indexName,
      type,
      isUnique: !key.startsWith('~'),
      parts: fieldNames.split(',').map(partOf),
    }
  })
  return {id, name, engine: 'memtx', fieldCount: 0, options: {}, format, indexes, ...extra}
}

/** A space, and the view of it that shows the first `fieldCount` fields in its format. */
function withView(viewId: number, source: SystemSpaceSpec, fieldCount?: number): SystemSpaceSpec[] {
  const name = source.name.replace('_', '_v')
  return [source, {...source, id: viewId, name, engine: 'sysview', format: source.format.slice(0, fieldCount)}]
}

const BY_ID = {0: 'primary=id'}
const BY_ID_OWNER_NAME = {...BY_ID, 1: '~owner', 2: 'name'}

const FUNC_FIELDS = `id owner name:string setuid language:string body:string routine_type:string param_list:array
  returns:string aggregate:string sql_data_access:string is_deterministic:boolean is_sandboxed:boolean
  is_null_call:boolean exports:array opts:map comment:string created:string last_altered:string`
const SEQUENCE_FIELDS =
  'id owner name:string step:integer min:integer max:integer start:integer cache:integer cycle:boolean'
const SPACE_FIELDS = 'id owner name:string engine:string field_count flags:map format:array'
const FOREIGN_KEY_FIELDS = `name:string child_id parent_id is_deferred:boolean match:string on_delete:string
  on_update:string child_cols:array parent_cols:array`
const CHECK_FIELDS = 'space_id name:string is_deferred:boolean language:str code:str is_enabled:boolean'

const S = SystemSpace

export const SYSTEM_SPACES: readonly SystemSpaceSpec[] = [
  table(
    S.vinylDeferredDelete,
    '_vinyl_deferred_delete',
    'space_id lsn tuple:array',
    {},
    {engine: 'blackhole', options: {group_id: 1}},
  ),
  table(S.schema, '_schema', 'key:string value:any?', {0: 'primary=key'}),
  ...withView(
    S.vcollation,
    table(S.collation, '_collation', 'id name:string owner type:string locale:string opts:map', {...BY_ID, 1: 'name'}),
  ),
  ...withView(S.vspace, table(S.space, '_space', SPACE_FIELDS, BY_ID_OWNER_NAME)),
  ...withView(S.vsequence, table(S.sequence, '_sequence', SEQUENCE_FIELDS, BY_ID_OWNER_NAME)),
  table(S.sequenceData, '_sequence_data', 'id value:integer', BY_ID),
  ...withView(
    S.vindex,
    table(S.index, '_index', 'id iid name:string type:string opts:map parts:array', {
      0: 'primary=id,iid',
      2: 'name=id,name',
    }),
  ),
  ...withView(S.vfunc, table(S.func, '_func', FUNC_FIELDS, BY_ID_OWNER_NAME), 4),
  ...withView(S.vuser, table(S.user, '_user', 'id owner name:string type:string auth:map', BY_ID_OWNER_NAME)),
  ...withView(
    S.vpriv,
    table(S.priv, '_priv', 'grantor grantee object_type:string object_id:scalar privilege', {
      0: 'primary=grantee,object_type,object_id',
      1: '~owner=grantor',
      2: '~object=object_type,object_id',
    }),
  ),
  table(S.cluster, '_cluster', 'id uuid:string', {...BY_ID, 1: 'uuid'}),
  table(S.trigger, '_trigger', 'name:string space_id opts:map', {0: 'primary=name', 1: '~space_id'}),
  table(S.truncate, '_truncate', 'id count', BY_ID),
  table(S.spaceSequence, '_space_sequence', 'id sequence_id is_generated:boolean field path:string', {
    ...BY_ID,
    1: '~sequence=sequence_id',
  }),
  table(S.fkConstraint, '_fk_constraint', FOREIGN_KEY_FIELDS, {0: 'primary=name,child_id', 1: '~child_id'}),
  table(S.ckConstraint, '_ck_constraint', CHECK_FIELDS, {0: 'primary=space_id,name'}),
  table(S.funcIndex, '_func_index', 'space_id index_id func_id', {0: 'primary=space_id,index_id', 1: '~fid=func_id'}),
  table(
    S.sessionSettings,
    '_session_settings',
    'name:string value:any',
    {0: 'primary=name'},
    {engine: 'service', fieldCount: 2, options: {temporary: true}},
  ),
].sort((a, b) => a.id - b.id)

export function spaceRow({id, name, engine, fieldCount, options, format}: SystemSpaceSpec): unknown[] {
  return [id, UserId.admin, name, engine, fieldCount, options, format]
}

export function indexRows({id, indexes}: SystemSpaceSpec): unknown[][] {
  return indexes.map((index) => [id, index.id, index.name, index.type, {unique: index.isUnique}, index.parts])
}
