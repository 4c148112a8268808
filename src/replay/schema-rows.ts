import {CtlError} from '../errors/ctl-error.js'
import {changeOf, type Change} from '../iproto/change-batch.js'
import {Writer} from '../msgpack/writer.js'
import type {Row} from '../xlog/row/row.js'
import {RowType} from '../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../xlog/system-spaces.js'
import {changeFromRow} from './row-change.js'
import type {NamedObject} from './source/survey.js'
import {keyedFields, subjectOf, type Scalar} from './system-spaces.js'
import type {SystemTuples} from './target/catalog.js'

const FIRST_OWN_USER_ID = 32
const ADMIN_ID = 1
const PUBLIC_ROLE_ID = 2
const LAST_BUILT_IN_COLLATION_ID = 276
const BUILT_IN_FUNCTIONS: readonly Scalar[] = ['box.schema.user.info', 'LUA']
const IDENTITY_KEYS = /^(version|cluster|(cluster|replicaset|instance)_(uuid|name))$/
/** The system spaces that hold an application's schema. The others, such as `_cluster`, describe one instance. */
const SCHEMA_SPACE_IDS: readonly number[] = [
  SystemSpace.schema,
  SystemSpace.collation,
  SystemSpace.space,
  SystemSpace.sequence,
  SystemSpace.sequenceData,
  SystemSpace.index,
  SystemSpace.func,
  SystemSpace.user,
  SystemSpace.priv,
  SystemSpace.trigger,
  SystemSpace.truncate,
  SystemSpace.spaceSequence,
  SystemSpace.fkConstraint,
  SystemSpace.ckConstraint,
  SystemSpace.funcIndex,
]
const OBJECT_KINDS: Record<number, string> = {
  [SystemSpace.user]: 'user',
  [SystemSpace.func]: 'function',
  [SystemSpace.sequence]: 'sequence',
}

function isBuiltInFunction([, , name, , language]: Scalar[]): boolean {
  return language === 'SQL_BUILTIN' || BUILT_IN_FUNCTIONS.includes(name)
}

function replacement(spaceId: number, fields: readonly Scalar[]): Change {
  const tuple = new Writer().arrayLength(fields.length)
  for (const field of fields) {
    if (typeof field === 'number') tuple.integer(field)
    else tuple.string(field ?? '')
  }
  return changeOf(RowType.replace, spaceId, tuple.view())
}

/**
 * Grants and owners go by id, so under `--on-conflict skip` or `replace` they would pass to a stranger with that id.
 * Throws if the target has one.
 */
export function checkIdsAreFree(created: readonly NamedObject[], existing: SystemTuples): void {
  for (const {spaceId, id, name} of created) {
    const holder = existing.get(spaceId)?.find(([heldId]) => heldId === id)?.[2]
    const isOurs = created.some((other) => other.spaceId === spaceId && other.id === id && other.name === holder)
    if (holder === undefined || isOurs) continue
    throw new CtlError(
      `${OBJECT_KINDS[spaceId]!} ${id} of the source is "${name}", and in the target "${holder}". Nothing was applied`,
      ["play into an empty instance of the source's version, or leave out --show-system"],
    )
  }
}

/** Turns rows of system spaces into changes that give the target the source's schema, and leave it its identity. */
export class SchemaRows {
  /** Whether the source gives admin a password, which is not played. */
  skippedAdminPassword = false
  private readonly builtInFunctionIds: Set<Scalar>
  /** The target's counter of space ids; later versions have none. */
  private maxSpaceId: number | undefined
  private sourceCountsSpaceIds = false

  /** `existing` is what the target held before the play. */
  constructor(private readonly existing: SystemTuples) {
    const builtIn = existing.get(SystemSpace.func)?.filter(isBuiltInFunction) ?? []
    this.builtInFunctionIds = new Set(builtIn.map(([id]) => id))
    this.maxSpaceId = this.held(SystemSpace.schema, 'max_id')?.[1] as number | undefined
  }

  changesFor(row: Row): Change[] {
    const fields = keyedFields(row)
    if (row.spaceId === SystemSpace.priv) return this.grantChanges(row, fields)
    if (row.spaceId === SystemSpace.schema && fields[0] === 'max_id') return this.counterChanges(row, fields[1])
    if (this.isBuiltIn(row, fields)) return []
    const createsSpace = row.spaceId === SystemSpace.space && row.type === RowType.insert
    const counter = createsSpace && !this.sourceCountsSpaceIds ? this.raiseCounter(fields[0]) : []
    return [changeFromRow(row, row.spaceId), ...counter]
  }

  private held(spaceId: number, id: Scalar): Scalar[] | undefined {
    return this.existing.get(spaceId)?.find(([heldId]) => heldId === id)
  }

  private isBuiltIn(row: Row, fields: Scalar[]): boolean {
    const [id] = fields
    switch (row.spaceId) {
      case SystemSpace.schema:
        return IDENTITY_KEYS.test(String(id))
      case SystemSpace.collation:
        return row.tuple ? this.isBuiltInCollation(fields) : false
      case SystemSpace.func:
        return row.tuple ? isBuiltInFunction(fields) : this.builtInFunctionIds.has(id)
      case SystemSpace.user:
        this.skippedAdminPassword ||= id === ADMIN_ID && row.body.includes('-sha')
        return Number(id) < FIRST_OWN_USER_ID
      case SystemSpace.truncate:
        // Writing over the target's own counter would empty the space.
        return row.type === RowType.insert && this.held(SystemSpace.truncate, id) !== undefined
      default:
        return !SCHEMA_SPACE_IDS.includes(row.spaceId) || isSystemSpace(subjectOf(row) ?? 0)
    }
  }

  /** Before Tarantool 2, an application's own collations had low ids too. */
  private isBuiltInCollation([id, name]: Scalar[]): boolean {
    return Number(id) <= LAST_BUILT_IN_COLLATION_ID && /^(none|binary|unicode)/.test(String(name))
  }

  /** The built-in users gain the source's grants, and lose none of their own: the play may be running on those. */
  private grantChanges(row: Row, [grantee, type, objectId, granted = 0]: Scalar[]): Change[] {
    const asLogged = [changeFromRow(row, row.spaceId)]
    if (Number(grantee) >= FIRST_OWN_USER_ID) return asLogged
    const isOnSystemSpace = type === 'space' && isSystemSpace(Number(objectId))
    const isOnBuiltIn = isOnSystemSpace || (type === 'function' && this.builtInFunctionIds.has(objectId))
    if (grantee === PUBLIC_ROLE_ID && isOnBuiltIn) return []
    const own = this.existing
      .get(SystemSpace.priv)
      ?.find((held) => held[1] === grantee && held[2] === type && held[3] === objectId)
    // An object cannot be dropped while a grant on it remains.
    const mayGo = type !== 'universe' && !isOnBuiltIn && !(type === 'role' && Number(objectId) < FIRST_OWN_USER_ID)
    if (!own || row.type === RowType.update || (mayGo && row.type === RowType.delete)) return asLogged
    const rights = (Number(own[4]) | Number(granted)) >>> 0
    if (rights === own[4] && row.type === RowType.insert) return []
    return [replacement(SystemSpace.priv, [...own.slice(0, 4), rights])]
  }

  private counterChanges(row: Row, value: Scalar): Change[] {
    this.sourceCountsSpaceIds = true
    if (row.tuple) return this.raiseCounter(value)
    return row.type === RowType.update && this.maxSpaceId !== undefined ? [changeFromRow(row, row.spaceId)] : []
  }

  /** A counter below the id of a space makes a later `box.schema.space.create` fail. */
  private raiseCounter(spaceId: Scalar): Change[] {
    if (this.maxSpaceId === undefined || Number(spaceId) <= this.maxSpaceId) return []
    this.maxSpaceId = Number(spaceId)
    return [replacement(SystemSpace.schema, ['max_id', spaceId])]
  }
}
