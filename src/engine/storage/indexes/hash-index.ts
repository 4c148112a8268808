import {itemCount} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE} from '../tuple/tuple-store.js'
import {EMPTY_ITERATOR, EMPTY_KEY, IteratorType, type TupleIterator} from './iterator.js'
import {TreeIndex} from './tree-index.js'

/**
 * A tree in the order of the keys' hashes. A lookup compares hashes and then one tuple, as in a hash table; unlike in
 * one, growth never reorders the entries under an iterator.
 */
export class HashIndex extends TreeIndex {
  override iterate(type: number, bytes: Buffer, keyStart: number, isStable: boolean): TupleIterator {
    if (type === IteratorType.ALL) return super.iterate(type, EMPTY_KEY, 0, isStable)
    if (type !== IteratorType.EQ && type !== IteratorType.GT) throw this.unsupported('requested iterator type')
    const isLost = type === IteratorType.GT && itemCount(bytes, keyStart) > 0 && this.get(bytes, keyStart) === NO_TUPLE
    return isLost ? EMPTY_ITERATOR : super.iterate(type, bytes, keyStart, isStable)
  }
}
