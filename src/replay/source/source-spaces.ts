import type {Schema} from '../../history/schema/schema.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {keyedFields, subjectOf} from '../../history/schema/system-rows.js'

/** One space of the source, from its creation to its drop. Another may have its id afterwards. */
export interface SourceSpace {
  /** Tells the spaces apart, and is the same in every pass over the same files. */
  serial: number
  id: number
  /** Every name that it is known to have had, the latest last. */
  names: string[]
}

function isOfPrimaryIndex(row: Row): boolean {
  return row.spaceId === SystemSpace.index && keyedFields(row)[1] === 0
}

/** Keeps a Schema up to date, and follows each space through its renames. */
export class SourceSpaces {
  private readonly living = new Map<number, SourceSpace>()
  /** The name that each space had when it lost its primary index, and with it its tuples. */
  private readonly emptied = new Map<number, string | undefined>()
  private count = 0

  constructor(private readonly schema: Schema) {}

  /** The space that has this id now. */
  get(id: number): SourceSpace {
    let space = this.living.get(id)
    if (!space) this.living.set(id, (space = this.noteName({serial: this.count++, id, names: []})))
    return space
  }

  /** Takes in a row of a system space, and returns the space that it is about. */
  apply(row: Row): SourceSpace | undefined {
    const id = subjectOf(row)
    const space = id === undefined ? undefined : this.get(id)
    this.schema.apply(row)
    if (space && row.type === RowType.delete && isOfPrimaryIndex(row)) this.emptied.set(space.id, space.names.at(-1))
    if (!space || row.spaceId !== SystemSpace.space) return space
    if (row.type === RowType.delete) this.living.delete(space.id)
    return this.noteName(space)
  }

  /** Whether a row gives a primary index back to a space that lost one, which is how Tarantool 1.6 truncates. */
  startsAnew(row: Row, {id, names}: SourceSpace): boolean {
    const isKnown = this.emptied.has(id) && this.emptied.get(id) === names.at(-1)
    return isKnown && row.type === RowType.insert && isOfPrimaryIndex(row)
  }

  private noteName(space: SourceSpace): SourceSpace {
    const name = this.schema.space(space.id)?.name
    if (name !== undefined && name !== space.names.at(-1)) space.names.push(name)
    return space
  }
}
