/** What the rows of `_schema` and `_cluster` do. */
import {parseUuid} from '../../../msgpack/uuid.js'
import {boxError, UnsupportedFeatureError} from '../box-error.js'
import {SCHEMA_VERSION} from '../schema/system-spaces.js'
import type {DdlContext} from './ddl-context.js'
import {isUnsigned, type SystemRow} from './system-row.js'

const MAX_REPLICAS = 32
/** The first with the session and usage privileges; Tarantool 1.10 runs on nothing older. */
const OLDEST_SCHEMA_VERSION = [1, 7, 7]

function readUuid(row: SystemRow, fieldNo: number): string {
  const text = row.string(fieldNo)
  if (!parseUuid(text)?.some((byte) => byte !== 0)) throw boxError('INVALID_UUID', text)
  return text.toLowerCase()
}

function compareVersions(a: readonly number[], b: readonly number[]): number {
  return b.map((part, i) => (a[i] ?? 0) - part).find((difference) => difference !== 0) ?? 0
}

function checkVersion(row: SystemRow): void {
  const parts = row.fields.slice(1)
  if (parts.length < 2 || !parts.every(isUnsigned)) throw boxError('WRONG_DD_VERSION')
  checkSchemaVersion(parts.map(Number))
}

export function checkSchemaVersion(version: readonly number[]): void {
  if (compareVersions(version, SCHEMA_VERSION) > 0) {
    throw new UnsupportedFeatureError(`schema version ${version.join('.')}, which is later than Tarantool 2.6's`)
  }
  if (compareVersions(version, OLDEST_SCHEMA_VERSION) < 0) {
    throw new UnsupportedFeatureError(`schema version ${version.join('.')}, which is older than Tarantool 1.10's`)
  }
}

export function applySchemaRow(context: DdlContext): void {
  const {schema, newRow} = context
  const key = context.row.string(0)
  if (key === 'version' && newRow) checkVersion(newRow)
  if (key !== 'cluster') return
  if (!newRow) throw boxError('REPLICASET_UUID_IS_RO')
  context.assign(schema.replicasetUuid, readUuid(newRow, 1), (uuid) => (schema.replicasetUuid = uuid))
}

export function applyClusterRow(context: DdlContext): void {
  const {schema, oldRow, newRow} = context
  const id = context.row.uint(0)
  if (id === 0) throw boxError('UNUSED_67', id)
  if (id >= MAX_REPLICAS) throw boxError('REPLICA_MAX', id)
  const before = schema.replicas.get(id)
  if (oldRow && before === schema.instanceUuid && !context.isReplayed) {
    throw boxError('LOCAL_INSTANCE_ID_IS_READ_ONLY', id)
  }
  const after = newRow && readUuid(newRow, 1)
  if (oldRow && newRow && before !== after) throw boxError('UNSUPPORTED', 'Space _cluster', 'updates of instance uuid')
  const name = newRow?.fields[3]
  context.assign(schema.replicaNames.get(id), typeof name === 'string' ? name : undefined, (value) => {
    if (value === undefined) schema.replicaNames.delete(id)
    else schema.replicaNames.set(id, value)
  })
  context.assign(before, after, (uuid) => {
    if (uuid === undefined) schema.replicas.delete(id)
    else schema.replicas.set(id, uuid)
    schema.announce('replica', id)
  })
}
