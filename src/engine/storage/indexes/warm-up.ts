import {NO_TUPLE, type TupleRef, type TupleStore} from '../tuple/tuple-store.js'
import type {BTreeNode} from './btree-node.js'
import type {Index} from './index.js'
import {TreeIndex} from './tree-index.js'

export const WARM_UP_LOOKUPS = 32
/** A smaller index stays in the processor's cache by itself. */
const MIN_ENTRIES = 20_000

interface Lookup {
  index: TreeIndex
  start: number
  isTuple: boolean
  leaf: BTreeNode
  share: number
}

/** What is read goes here, or the compiler would drop the reading. */
const sink = new Float64Array(1)

/**
 * Draws the leaves and tuples that some lookups will need into the processor's cache. A lookup waits for memory twice;
 * in the tight loops here, the waits of many overlap. It changes nothing, and gives no result.
 */
export class WarmUp {
  private readonly lookups: Lookup[] = []

  constructor(private readonly bytes: Buffer) {}

  static isWorthwhile(index: Index | undefined): index is TreeIndex {
    return index instanceof TreeIndex && index.size >= MIN_ENTRIES
  }

  /** Takes a key or a tuple, which must be whole MessagePack. It may throw for one that the index would refuse. */
  add(index: TreeIndex, start: number, isTuple: boolean): void {
    const {leaf, share} = index.approach(this.bytes, start, isTuple)
    this.lookups.push({index, start, isTuple, leaf, share})
  }

  run(store: TupleStore): void {
    const {lookups, bytes} = this
    let sum = 0
    for (const {leaf, share} of lookups) sum += leaf.touch(share)
    sink[0] = sum
    const found: TupleRef[] = []
    for (const {index, start, isTuple, leaf, share} of lookups) {
      const tuple = index.guessIn(leaf, share, bytes, start, isTuple)
      if (tuple !== NO_TUPLE) found.push(tuple)
    }
    store.touch(found)
  }
}
