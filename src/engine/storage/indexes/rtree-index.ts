import {MpType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import {typeMask, valueFits} from '../tuple/field-types.js'
import {firstItem, itemCount, numberAt, skip, typeAt} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import {Index} from './index.js'
import {IteratorType, type TupleIterator} from './iterator.js'
import * as boxes from './rectangles.js'
import {RTree} from './rtree.js'

const NUMBER_MASK = typeMask('number', false)

/** For each iterator: the test of an entry, and the test of a subtree that may hold such entries. */
const TESTS = new Map<number, [boxes.BoxTest, boxes.BoxTest]>([
  [IteratorType.ALL, [boxes.always, boxes.always]],
  [IteratorType.EQ, [boxes.equals, boxes.holdsKey]],
  [IteratorType.GE, [boxes.holdsKey, boxes.holdsKey]],
  [IteratorType.GT, [boxes.strictlyHoldsKey, boxes.holdsKey]],
  [IteratorType.LE, [boxes.liesInKey, boxes.overlaps]],
  [IteratorType.LT, [boxes.liesStrictlyInKey, boxes.overlaps]],
  [IteratorType.OVERLAPS, [boxes.overlaps, boxes.overlaps]],
])

/** The coordinates of a key stand either in the key itself or in an array that is its one part. */
function coordinatesOf(bytes: Buffer, keyStart: number): number {
  const isNested = itemCount(bytes, keyStart) === 1 && typeAt(bytes, firstItem(bytes, keyStart)) === MpType.array
  return isNested ? firstItem(bytes, keyStart) : keyStart
}

export class RTreeIndex extends Index {
  private readonly tree = new RTree(this.def.dimension, this.store.quota)

  get size(): number {
    return this.tree.size
  }

  get sizeBytes(): number {
    return this.tree.sizeBytes
  }

  replace(oldTuple: TupleRef, newTuple: TupleRef): TupleRef {
    if (newTuple !== NO_TUPLE) this.tree.insert(this.rectangleOf(newTuple), newTuple)
    if (oldTuple !== NO_TUPLE) this.tree.remove(this.rectangleOf(oldTuple), oldTuple)
    return oldTuple
  }

  override validateKey(type: number, bytes: Buffer, keyStart: number): void {
    const {dimension} = this.def
    const partCount = itemCount(bytes, keyStart)
    if (partCount === 0 && type === IteratorType.ALL) return
    if (![1, dimension, dimension * 2].includes(partCount)) throw boxError('KEY_PART_COUNT', dimension * 2, partCount)
    const array = coordinatesOf(bytes, keyStart)
    if (partCount === 1 && array === keyStart) throw boxError('KEY_PART_TYPE', 0, 'array')
    const count = this.coordinateCount(bytes, array, 'Key')
    for (let i = 0, pos = firstItem(bytes, array); i < count; i++, pos = skip(bytes, pos)) {
      if (!valueFits(NUMBER_MASK, bytes, pos)) throw boxError('KEY_PART_TYPE', array === keyStart ? i : 0, 'number')
    }
  }

  iterate(type: number, bytes: Buffer, keyStart: number, isStable: boolean): TupleIterator {
    const key = itemCount(bytes, keyStart) === 0 ? [] : this.readRectangle(bytes, coordinatesOf(bytes, keyStart), 'Key')
    const tests = TESTS.get(type)
    if (!tests && type !== IteratorType.NEIGHBOR) throw this.unsupported('requested iterator type')
    const search = () =>
      tests ? this.tree.search(key, ...tests) : this.tree.nearest(key, this.def.distance === 'manhattan')
    const found = isStable ? this.surviveChanges(search) : search()
    return {next: () => found.next().value ?? NO_TUPLE}
  }

  destroy(): void {
    this.tree.destroy()
  }

  /** An R-tree has no order to resume in. At its first change, this lists the primary keys that are still to come. */
  private *surviveChanges(search: () => Generator<TupleRef, void>): Generator<TupleRef, void> {
    const {version} = this.tree
    const given = new Set<string>()
    for (const tuple of search()) {
      given.add(this.primaryKeyOf(tuple))
      yield tuple
      if (this.tree.version !== version) break
    }
    if (this.tree.version === version) return
    const remaining = Array.from(search(), (tuple) => this.primaryKeyOf(tuple)).filter((key) => !given.has(key))
    for (const key of remaining) {
      const tuple = this.owner.primary.get(Buffer.from(key, 'latin1'), 0)
      if (tuple !== NO_TUPLE) yield tuple
    }
  }

  private primaryKeyOf(tuple: TupleRef): string {
    const out = new Writer(32)
    this.owner.primary.keyDef.extract(out, this.store.bytes(tuple), this.store.start(tuple))
    return out.bytes.toString('latin1', 0, out.pos)
  }

  private rectangleOf(tuple: TupleRef): boxes.Rectangle {
    const bytes = this.store.bytes(tuple)
    return this.readRectangle(bytes, this.keyDef.parts[0]!.locate(bytes, this.store.start(tuple)), 'Field')
  }

  private coordinateCount(bytes: Buffer, array: number, what: 'Key' | 'Field'): number {
    const {dimension} = this.def
    const count = itemCount(bytes, array)
    if (count !== dimension && count !== dimension * 2) throw boxError('RTREE_RECT', what, dimension, dimension * 2)
    return count
  }

  /** Reads a point, or two opposite corners. */
  private readRectangle(bytes: Buffer, array: number, what: 'Key' | 'Field'): boxes.Rectangle {
    const {dimension} = this.def
    const count = this.coordinateCount(bytes, array, what)
    const rectangle: number[] = []
    for (let i = 0, pos = firstItem(bytes, array); i < count; i++, pos = skip(bytes, pos)) {
      const isPlainNumber = valueFits(NUMBER_MASK, bytes, pos) && typeAt(bytes, pos) !== MpType.extension
      if (!isPlainNumber) throw boxError('FIELD_TYPE', i + 1, 'number')
      const value = numberAt(bytes, pos)
      if (i < dimension) rectangle.push(value, value)
      else rectangle[(i - dimension) * 2 + (value < rectangle[(i - dimension) * 2]! ? 0 : 1)] = value
    }
    return rectangle
  }
}
