import {decodeFields, isMap, listOf, propertyOf} from '../history/schema/plain-value.js'
import {changeOf, type Change} from '../iproto/change-batch.js'
import {itemsOf} from '../msgpack/items.js'
import {encodeValue} from '../msgpack/values.js'
import {RowType} from '../xlog/row/types.js'
import {SystemSpace} from '../xlog/system-spaces.js'
import {arrayOf, editMap} from './raw-map.js'
import {scalarsOf} from '../history/schema/system-rows.js'
import type {TargetSpace} from './target/catalog.js'

const [FLAGS, FORMAT] = [5, 6]
/** What a snapshot may list before the functions, spaces and tuples that it depends on. */
const RULES = ['constraint', 'foreign_key', 'default', 'default_func']

/** The flags of a space and each field of its format. */
function placesOfRules(definition: Buffer): unknown[] {
  const fields = decodeFields(definition)
  return [fields[FLAGS], ...listOf(fields[FORMAT])]
}

function without(rules: readonly string[], definition: Buffer): Buffer {
  const strip = (map: Buffer) => editMap(map, (key, value) => (rules.includes(key) ? undefined : value))
  const fields = itemsOf(definition)
  return arrayOf(fields.with(FLAGS, strip(fields[FLAGS]!)).with(FORMAT, arrayOf(itemsOf(fields[FORMAT]!).map(strip))))
}

function referredSpaceIds({id, definition}: TargetSpace): number[] {
  const keys = placesOfRules(definition).map((place) => propertyOf(place, 'foreign_key'))
  return keys
    .filter(isMap)
    .flatMap((named) => Object.values(named).map((key) => Number(propertyOf(key, 'space') ?? id)))
}

/**
 * A snapshot is ordered by space and key, so its spaces go without their rules until its last row is in. Meanwhile the
 * whole definition of each waits in the target's `_schema`, where a resumed play finds it.
 */
export class HeldRules {
  /** The whole `_space` tuples, by space id. */
  private readonly held = new Map<number, Buffer>()
  private readonly keyPrefix: string
  /** The spaces of the target whose foreign keys may point at rows that come later. */
  readonly lifted: TargetSpace[]

  /** `filled` are the spaces that the target has already and the snapshot fills, in that order. */
  constructor(snapshotSignature: number, filled: readonly TargetSpace[]) {
    this.keyPrefix = `ctl.play.${snapshotSignature}.`
    const places = new Map(filled.map(({id}, at) => [id, at]))
    this.lifted = filled.filter((space, at) => referredSpaceIds(space).some((id) => (places.get(id) ?? -1) >= at))
  }

  get spaceNames(): string[] {
    return [...this.held.values()].map((definition) => String(scalarsOf(definition)[2]))
  }

  /** Learns what is held now from the tuples of the target's `_schema`. */
  recall(schemaTuples: readonly Buffer[], spaces: ReadonlyMap<number, TargetSpace>): void {
    this.held.clear()
    for (const tuple of schemaTuples) {
      const key = String(scalarsOf(tuple)[0])
      const id = Number(key.slice(this.keyPrefix.length))
      if (key.startsWith(this.keyPrefix) && spaces.has(id)) this.held.set(id, itemsOf(tuple)[1]!)
    }
  }

  /** The changes that go before the snapshot, each in a transaction of its own. */
  lift(): Change[] {
    return this.lifted.flatMap(({id, definition}) => [
      this.hold(id, definition),
      changeOf(RowType.replace, SystemSpace.space, without(['foreign_key'], definition)),
    ])
  }

  /** The changes that create a space, if it has rules to hold back. */
  create(id: number, definition: Buffer): Change[] | undefined {
    if (!placesOfRules(definition).some((place) => isMap(place) && RULES.some((rule) => rule in place))) {
      return undefined
    }
    return [this.hold(id, definition), changeOf(RowType.insert, SystemSpace.space, without(RULES, definition))]
  }

  /** The changes that go after the snapshot, each in a transaction of its own. The server checks every tuple then. */
  release(): Change[] {
    return [...this.held].flatMap(([id, definition]) => [
      changeOf(RowType.replace, SystemSpace.space, definition),
      changeOf(RowType.delete, SystemSpace.schema, encodeValue([`${this.keyPrefix}${id}`])),
    ])
  }

  private hold(id: number, definition: Buffer): Change {
    // The reader reuses the bytes of a row.
    this.held.set(id, Buffer.from(definition))
    return changeOf(RowType.replace, SystemSpace.schema, arrayOf([encodeValue(`${this.keyPrefix}${id}`), definition]))
  }
}
