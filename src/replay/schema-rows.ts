import {CtlError} from '../errors/ctl-error.js'
import type {Schema} from '../history/schema/schema.js'
import {changeOf, type Change} from '../iproto/change-batch.js'
import {Writer} from '../msgpack/writer.js'
import type {Row} from '../xlog/row/row.js'
import {RowType} from '../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../xlog/system-spaces.js'
import {changeFromRow} from '../history/row-change.js'
import type {Survey} from './source/survey.js'
import {isBuiltInFunction, keyedFields, subjectOf, type Scalar} from '../history/schema/system-rows.js'
import type {SystemTuples, TargetSpace} from './target/catalog.js'
import {Translation} from './versions/translation.js'

const FIRST_OWN_USER_ID = 32
const ADMIN_ID = 1
const PUBLIC_ROLE_ID = 2
const LAST_BUILT_IN_COLLATION_ID = 276
const IDENTITY_KEYS = /^(version|cluster|(cluster|replicaset|instance|bootstrap_leader)_(uuid|name))$/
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

function replacement(spaceId: number, fields: readonly Scalar[]): Change {
  const tuple = new Writer().arrayLength(fields.length)
  for (const field of fields) {
    if (typeof field === 'number') tuple.integer(field)
    else tuple.string(field ?? '')
  }
  return changeOf(RowType.replace, spaceId, tuple.view())
}

/** Turns rows of system spaces into changes that give the target the source's schema, and leave it its identity. */
export class SchemaRows {
  /** Whether the source gives admin a password, which is not played. */
  skippedAdminPassword = false
  private readonly builtInFunctionIds: Set<Scalar>
  /** The target's counter of space ids; later versions have none. */
  private maxSpaceId: number | undefined
  private sourceCountsSpaceIds = false
  private readonly translation: Translation

  /** `existing` and `spaces` are what the target held before the play. */
  constructor(
    private readonly existing: SystemTuples,
    private readonly spaces: ReadonlyMap<number, TargetSpace>,
    private readonly source: Pick<Survey, 'created' | 'builtInFunctionIds'>,
  ) {
    const functions = existing.get(SystemSpace.func) ?? []
    this.builtInFunctionIds = new Set(functions.filter(isBuiltInFunction).map(([id]) => id))
    const created = source.created.filter(({spaceId}) => spaceId === SystemSpace.func).map(({id}) => id)
    const taken = [...this.builtInFunctionIds].filter((id) => !source.builtInFunctionIds.has(Number(id)))
    this.translation = new Translation(
      spaces,
      {taken, created, existing: functions.map(([id]) => id)},
      this.targetVersion,
    )
    this.maxSpaceId = this.held(SystemSpace.schema, 'max_id')?.[1] as number | undefined
  }

  /** The version of the target's system spaces. */
  get targetVersion(): string {
    return this.held(SystemSpace.schema, 'version')?.slice(1).join('.') ?? '0'
  }

  /**
   * Grants and owners go by id, so under `--on-conflict skip` or `replace` they would pass to a stranger with that id.
   * Throws if the target has one.
   */
  checkIdsAreFree(): void {
    const {created} = this.source
    for (const {spaceId, id, name} of created) {
      const holder = this.held(spaceId, spaceId === SystemSpace.func ? this.translation.functionId(id) : id)?.[2]
      const isOurs = created.some((other) => other.spaceId === spaceId && other.id === id && other.name === holder)
      if (holder === undefined || isOurs) continue
      throw new CtlError(
        `${OBJECT_KINDS[spaceId]!} ${id} of the source is "${name}", and in the target "${holder}". Nothing was applied`,
        ['play into an empty instance, or leave out --show-system'],
      )
    }
  }

  /** `schema` is the source's at this row. `creation` stands in for a row that creates a space. */
  changesFor(row: Row, schema: Schema, creation?: Change[]): Change[] {
    const fields = keyedFields(row)
    if (row.spaceId === SystemSpace.priv) return this.grantChanges(row, fields, this.translation.changeFor(row, schema))
    if (row.spaceId === SystemSpace.schema && fields[0] === 'max_id') return this.counterChanges(row, fields[1])
    if (this.isBuiltIn(row, fields)) return []
    const createsSpace = row.spaceId === SystemSpace.space && row.type === RowType.insert
    const counter = createsSpace && !this.sourceCountsSpaceIds ? this.raiseCounter(fields[0]) : []
    return [...(creation ?? [this.translation.changeFor(row, schema)]), ...counter]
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
        return row.tuple ? isBuiltInFunction(fields) : this.isBuiltInFunctionId(id)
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

  private isBuiltInFunctionId(id: Scalar): boolean {
    const isInSource = this.source.builtInFunctionIds.has(Number(id)) && !this.translation.isCreated(id)
    return isInSource || this.builtInFunctionIds.has(this.translation.functionId(id))
  }

  /** Before Tarantool 2, an application's own collations had low ids too. */
  private isBuiltInCollation([id, name]: Scalar[]): boolean {
    return Number(id) <= LAST_BUILT_IN_COLLATION_ID && /^(none|binary|unicode)/.test(String(name))
  }

  /** The built-in users gain the source's grants, and lose none of their own: the play may be running on those. */
  private grantChanges(row: Row, [grantee, type, objectId, granted = 0]: Scalar[], change: Change): Change[] {
    const asLogged = [change]
    const isOnSystemSpace = type === 'space' && isSystemSpace(Number(objectId))
    const isOnBuiltIn = isOnSystemSpace || (type === 'function' && this.isBuiltInFunctionId(objectId))
    const isInTarget = isOnSystemSpace ? this.spaces.has(Number(objectId)) : this.builtInFunctionIds.has(objectId)
    if (isOnBuiltIn && (grantee === PUBLIC_ROLE_ID || !isInTarget)) return []
    if (Number(grantee) >= FIRST_OWN_USER_ID) return asLogged
    const targetId = type === 'function' ? this.translation.functionId(objectId) : objectId
    const own = this.existing
      .get(SystemSpace.priv)
      ?.find((held) => held[1] === grantee && held[2] === type && held[3] === targetId)
    // An object cannot be dropped while a grant on it remains.
    const mayGo = type !== 'universe' && !isOnBuiltIn && !(type === 'role' && Number(objectId) < FIRST_OWN_USER_ID)
    if (!own || row.type === RowType.update || (mayGo && row.type === RowType.delete)) return asLogged
    const rights = (Number(own[4]) | Number(granted)) >>> 0
    // Newer servers let no user give itself a role, not even one that it has.
    if (rights === own[4] && (row.type === RowType.insert || type === 'role')) return []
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
