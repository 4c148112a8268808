import {Cursor} from '../../msgpack/cursor.js'
import {icuOrder} from '../../msgpack/tuple/collation.js'
import {parseJsonPath, type PathStep} from '../../msgpack/tuple/json-path.js'
import {MsgpackError} from '../../msgpack/types.js'
import type {Row} from '../../xlog/row/row.js'
import {isSynchro, LOCAL_GROUP, RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {Rollbacks} from '../transactions.js'
import {decodeFields, listOf, propertyOf, textOf} from './plain-value.js'
import {updatedFields} from './updated-fields.js'

export interface SpaceInfo {
  id: number
  name: string
  engine: string | undefined
  /** By field number, from 0. */
  fieldNames: (string | undefined)[]
}

export interface KeyPart {
  /** The number of its field, from 0, and the JSON path inside that. */
  steps: PathStep[]
  /** Compares strings, where the index does not do so by their bytes. */
  collate?: ((a: string, b: string) => number) | undefined
}

/** A tuple of a system space; a field that is not known is undefined. */
type Fields = readonly unknown[]

/** The field names that an update may use, for each space that is followed. */
const FIELD_NAMES: Record<number, string[] | undefined> = {
  [SystemSpace.collation]: ['id', 'name', 'owner', 'type', 'locale', 'opts'],
  [SystemSpace.space]: ['id', 'owner', 'name', 'engine', 'field_count', 'flags', 'format'],
  [SystemSpace.index]: ['id', 'iid', 'name', 'type', 'opts', 'parts'],
}

/** Far more schema changes than can wait for a quorum at once. */
const MAX_UNDO_STEPS = 4096

/** Follows the names, formats and primary keys of spaces through the rows that define them. */
export class Schema {
  /** Changes whenever an answer may have. */
  version = 0
  /** Every name that a space has had, before `clear` too. */
  readonly namesSeen = new Set<string>()
  /** Whether any function was seen that is a trigger. */
  hasPersistentTriggers = false
  private readonly tuples = new Map<string, Fields>()
  /** The tuples that rows which could not be read may have changed. */
  private doubted = new Set<string>()
  private readonly spaces = new Map<number, SpaceInfo | undefined>()
  private readonly rollbacks = new Rollbacks()
  private undo: {replicaId: number; lsn: number; key: string; before: Fields | undefined}[] = []

  /** Takes note of a row. Give it every row, in order, whether or not it is printed. */
  apply(row: Row): void {
    const cancelled = this.rollbacks.observe(row)
    if (cancelled) this.undoFrom(cancelled)
    if (row.spaceId === SystemSpace.func) this.hasPersistentTriggers ||= listOf(decodeFields(row.tuple)[19]).length > 0
    if (row.spaceId > SystemSpace.index || row.legacy || isSynchro(row.type)) return
    const key = tupleKeyOf(row)
    if (key === undefined) return
    const before = this.doubted.has(key) ? undefined : this.tuples.get(key)
    if (this.undo.push({replicaId: row.replicaId, lsn: row.lsn, key, before}) > MAX_UNDO_STEPS) this.undo.shift()
    const after = tupleAfter(row, before)
    if (row.spaceId === SystemSpace.space && typeof after?.[2] === 'string') this.namesSeen.add(after[2])
    this.store(key, after)
  }

  /** Forgets whatever `row` changes, which leaves what is true both before and after it. */
  forgetChangedBy(row: Row): void {
    const key = row.legacy ? undefined : tupleKeyOf(row)
    if (key !== undefined) this.store(key, undefined)
  }

  /** Call it when rows were missed: any name may have changed in them. */
  doubt(): void {
    if (this.doubted.size === this.tuples.size) return
    this.doubted = new Set(this.tuples.keys())
    this.changed()
  }

  clear(): void {
    this.tuples.clear()
    this.doubted.clear()
    this.undo = []
    this.changed()
  }

  /** A space as it is now, if that is certain. */
  space(id: number): SpaceInfo | undefined {
    if (!this.spaces.has(id)) {
      this.spaces.set(id, this.doubted.has(`${SystemSpace.space}:${id}`) ? undefined : this.lastKnown(id))
    }
    return this.spaces.get(id)
  }

  /** A space as it was last seen, which after missed rows may be stale. */
  lastKnown(id: number): SpaceInfo | undefined {
    const [, , name, engine, , , format] = this.tuples.get(`${SystemSpace.space}:${id}`) ?? []
    if (typeof name !== 'string') return undefined
    const fieldNames = listOf(format).map((field) => textOf(propertyOf(field, 'name')))
    return {id, name, engine: textOf(engine), fieldNames}
  }

  /** Whether, as last seen, changes of a space wait for a quorum. */
  isSynchronous(id: number): boolean {
    return propertyOf(this.tuples.get(`${SystemSpace.space}:${id}`)?.[5], 'is_sync') === true
  }

  /** Whether, as last seen, a space is left out of replication. */
  isLocal(id: number): boolean {
    return propertyOf(this.tuples.get(`${SystemSpace.space}:${id}`)?.[5], 'group_id') === LOCAL_GROUP
  }

  /** The numbers of the fields, from 0, that were last known to have a default. */
  fieldsWithDefaults(id: number): number[] {
    const hasDefault = (field: unknown) =>
      ['default', 'default_func'].some((key) => propertyOf(field, key) !== undefined)
    return listOf(this.tuples.get(`${SystemSpace.space}:${id}`)?.[6]).flatMap((field, at) =>
      hasDefault(field) ? at : [],
    )
  }

  /** Every space that has a last known name. */
  allSpaces(): SpaceInfo[] {
    const prefix = `${SystemSpace.space}:`
    const keys = [...this.tuples.keys()].filter((key) => key.startsWith(prefix))
    return keys.flatMap((key) => this.lastKnown(Number(key.slice(prefix.length))) ?? [])
  }

  /** The last known primary key of a space. */
  primaryKey(id: number): KeyPart[] | undefined {
    return this.keyParts(this.tuples.get(`${SystemSpace.index}:${id}`) ?? [])
  }

  /** The parts of the index that a tuple of `_index` defines. */
  keyParts(fields: Fields): KeyPart[] | undefined {
    // Tarantool 1.6.5 spells the parts out in the tuple: a count, then a field and a type for each.
    const parts = typeof fields[5] === 'number' ? fields.slice(6).filter((_, at) => at % 2 === 0) : listOf(fields[5])
    return parts.length === 0 ? undefined : parts.map((part) => this.keyPart(part))
  }

  private keyPart(part: unknown): KeyPart {
    if (typeof part === 'number' || Array.isArray(part)) return {steps: [Number([part].flat()[0])]}
    const collation = this.tuples.get(`${SystemSpace.collation}:${Number(propertyOf(part, 'collation'))}`)
    return {
      steps: [Number(propertyOf(part, 'field')), ...parseJsonPath(textOf(propertyOf(part, 'path')) ?? '').steps],
      collate: collation?.[3] === 'ICU' ? orderOf(collation) : undefined,
    }
  }

  private undoFrom({replicaId, from}: {replicaId: number; from: number}): void {
    for (let step = this.undo.at(-1); step?.replicaId === replicaId && step.lsn >= from; step = this.undo.at(-1)) {
      this.store(step.key, step.before)
      this.undo.pop()
    }
  }

  private store(key: string, fields: Fields | undefined): void {
    if (fields) this.tuples.set(key, fields)
    else this.tuples.delete(key)
    this.doubted.delete(key)
    this.changed()
  }

  private changed(): void {
    this.spaces.clear()
    this.version++
  }
}

/** Names the followed tuple that a row changes, if it does. */
function tupleKeyOf(row: Row): string | undefined {
  if (!FIELD_NAMES[row.spaceId]) return undefined
  const key = row.key ?? row.tuple
  if (!key) return undefined
  const cursor = new Cursor(key)
  try {
    cursor.readArrayLength()
    const id = cursor.readUint()
    return row.spaceId === SystemSpace.index && cursor.readUint() !== 0 ? undefined : `${row.spaceId}:${id}`
  } catch (error) {
    if (error instanceof MsgpackError) return undefined
    throw error
  }
}

function tupleAfter(row: Row, before: Fields | undefined): Fields | undefined {
  if (row.type === RowType.insert || row.type === RowType.replace) return decodeFields(row.tuple)
  // An update that matched nothing is logged too, so one of a tuple that is not known tells nothing.
  if (!row.operations || !before) return undefined
  const operations = decodeFields(row.operations)
  if (operations.length === 0 && row.operations.length > 1) return undefined
  return updatedFields(before, operations, {names: FIELD_NAMES[row.spaceId]!, indexBase: row.indexBase})
}

function orderOf([, , , , locale, options]: Fields): KeyPart['collate'] {
  const given = Object.entries(options ?? {}).map(([name, value]) => [name, String(value).toUpperCase()] as const)
  return icuOrder(textOf(locale) ?? '', Object.fromEntries(given.filter(([, value]) => value !== 'DEFAULT')))
}
