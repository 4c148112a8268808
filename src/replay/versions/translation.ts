import {decodeFields, listOf} from '../../history/schema/plain-value.js'
import type {Schema} from '../../history/schema/schema.js'
import {changeOf, type Change} from '../../iproto/change-batch.js'
import {itemsOf} from '../../msgpack/items.js'
import {formatStep} from '../../msgpack/tuple/json-path.js'
import {decodeValue, encodeValue} from '../../msgpack/values.js'
import type {Row} from '../../xlog/row/row.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {arrayOf, editMap} from '../raw-map.js'
import {changeFromRow} from '../../history/row-change.js'
import {keyedFields, type Scalar} from '../../history/schema/system-rows.js'
import type {TargetSpace} from '../target/catalog.js'
import {isAtLeast} from './features.js'

/** Half of the ids that functions may have. It is fixed, so that every play of one source agrees. */
const FUNCTION_ID_SHIFT = 16_000

const NO_DATE = '1970-01-01 00:00:00'
/** What `box.schema.upgrade()` gives the fields that later versions added, from the fifth on. */
// prettier-ignore
const LATER_FUNCTION_FIELDS = [
  'LUA', '', 'function', [], 'any', 'none', 'none', false, false, true, ['LUA'], {}, '', NO_DATE, NO_DATE, [],
]

/** Ids of functions. */
interface FunctionIds {
  /** Built into the target, and not known to be built into the source. */
  taken: readonly Scalar[]
  /** The play creates these, and the target has those already. */
  created: readonly Scalar[]
  existing: readonly Scalar[]
}

/** Writes the schema rows of one version as another wants them. */
export class Translation {
  constructor(
    private readonly targetSpaces: ReadonlyMap<number, TargetSpace>,
    private readonly functions: FunctionIds,
    private readonly targetVersion: string,
  ) {}

  isCreated(functionId: Scalar): boolean {
    return this.functions.created.includes(functionId)
  }

  /** Versions differ in which ids their built-in functions take, so a function of the source may have to move. */
  functionId(id: Scalar): Scalar {
    const {taken, existing} = this.functions
    const shifted = Number(id) + FUNCTION_ID_SHIFT
    return taken.includes(id) && (this.isCreated(id) || existing.includes(shifted)) ? shifted : id
  }

  changeFor(row: Row, schema: Schema): Change {
    const logged = changeFromRow(row, row.spaceId)
    const before = itemsOf(row.key ?? row.tuple!)
    const moved = this.withKnownOptions(row, this.withFunctionMoved(row, before))
    const after = row.key ? moved : [...moved, ...this.missingFields(row, before.length, schema).map(encodeValue)]
    if (after.length === before.length && moved === before) return logged
    return {...changeOf(row.type, row.spaceId, arrayOf(after), row.operations), indexBase: row.indexBase}
  }

  private withKnownOptions(row: Row, fields: Buffer[]): Buffer[] {
    const parts = row.spaceId === SystemSpace.index ? fields[5] : undefined
    if (!parts?.includes('exclude_null') || isAtLeast(this.targetVersion, '2.7.1')) return fields
    const isUnset = (key: string, value: Buffer) => key === 'exclude_null' && decodeValue(value) === false
    const known = itemsOf(parts).map((part) => editMap(part, (key, value) => (isUnset(key, value) ? undefined : value)))
    return fields.with(5, arrayOf(known))
  }

  private withFunctionMoved(row: Row, fields: Buffer[]): Buffer[] {
    const move = (id: Buffer) => {
      const old = decodeValue(id) as Scalar
      return this.functionId(old) === old ? id : encodeValue(this.functionId(old))
    }
    const edit = (at: number, change: (field: Buffer) => Buffer) => {
      const changed = fields[at] && change(fields[at])
      return changed && !changed.equals(fields[at]!) ? fields.with(at, changed) : fields
    }
    if (row.spaceId === SystemSpace.func) return edit(0, move)
    if (row.spaceId === SystemSpace.funcIndex) return edit(2, move)
    if (row.spaceId === SystemSpace.priv && keyedFields(row)[1] === 'function') return edit(row.key ? 2 : 3, move)
    if (row.spaceId !== SystemSpace.index) return fields
    return edit(4, (options) => editMap(options, (key, value) => (key === 'func' ? move(value) : value)))
  }

  private missingFields(row: Row, count: number, schema: Schema): unknown[] {
    const from = (first: number, values: unknown[]) => {
      const wanted = listOf(decodeFields(this.targetSpaces.get(row.spaceId)?.definition)[6]).length
      return count < first ? [] : values.slice(count - first, Math.max(0, wanted - first))
    }
    if (row.spaceId === SystemSpace.func) return from(4, LATER_FUNCTION_FIELDS)
    if (row.spaceId === SystemSpace.user) return from(4, [{}, [], 0])
    if (row.spaceId !== SystemSpace.spaceSequence) return []
    const [field, ...path] = schema.primaryKey(Number(keyedFields(row)[0]))?.[0]?.steps ?? []
    return field === undefined ? [] : from(3, [field, path.map(formatStep).join('')])
  }
}
