import type {Schema} from './schema/schema.js'
import {isSystemSpace, SystemSpace} from './schema/system-spaces.js'
import type {Space} from './space.js'
import {encodeRow} from './tuple/encode-row.js'
import type {TupleRef, TupleStore} from './tuple/tuple-store.js'

export interface SpaceView {
  readonly spaceId: number
  readonly isLocal: boolean
  /** In primary key order; read them through `Database.tuples`. */
  readonly tuples: Int32Array
}

function snapshotOrder({def: a}: Space, {def: b}: Space): number {
  return Number(isSystemSpace(b.id)) - Number(isSystemSpace(a.id)) || a.id - b.id
}

/** The data as it was at one moment: a list of tuple addresses, which the store does not reuse until `close`. */
export class ReadView {
  /** In snapshot order, without temporary spaces. */
  readonly spaces: readonly SpaceView[]
  private sequenceRows: TupleRef[] | undefined

  constructor(
    schema: Schema,
    private readonly store: TupleStore,
  ) {
    store.freeze()
    const sequenceRows = [...schema.sequenceValues]
      .sort(([a], [b]) => a - b)
      .map(([id, value]) => {
        const row = encodeRow([id, value])
        return store.addUnmetered(row, 0, row.length)
      })
    this.sequenceRows = sequenceRows
    this.spaces = [...schema.spaces.values()]
      .filter(({def}) => def.engine === 'memtx' && !def.isTemporary)
      .sort(snapshotOrder)
      .map((space) => ({
        spaceId: space.def.id,
        isLocal: space.def.isLocal,
        tuples: space.def.id === SystemSpace.sequenceData ? Int32Array.from(sequenceRows) : space.tuples(),
      }))
  }

  close(): void {
    if (!this.sequenceRows) return
    for (const row of this.sequenceRows) this.store.release(row)
    this.sequenceRows = undefined
    this.store.thaw()
  }
}
