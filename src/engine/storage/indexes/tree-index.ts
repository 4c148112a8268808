import {deeperStringWord} from '../key/hints.js'
import {KeyDef, placeOf} from '../key/key-def.js'
import {Probe} from '../key/probe.js'
import {TAIL_WORDS, TailPlan} from '../key/tail.js'
import type {IndexDef, PartDef} from '../schema/definitions.js'
import {itemCount, skip} from '../../../msgpack/tuple/fields.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import type {BTreeNode} from './btree-node.js'
import {BTree} from './btree.js'
import {Index, isStrictlyUnique, OnDuplicate, type IndexOwner} from './index.js'
import {IteratorType, type TupleIterator} from './iterator.js'
import {sortEntries, type Entries, type TieBreaker} from './sort-entries.js'
import {StableTreeIterator, TreeIterator} from './tree-iterator.js'

/** The parts that order an index's entries: its own and then, where those may repeat, the rest of the primary key. */
export function orderingParts(def: IndexDef, primaryParts: readonly PartDef[]): PartDef[] {
  if (isStrictlyUnique(def)) return [...def.parts]
  const isCovered = (primary: PartDef) =>
    def.functionId === 0 && def.parts.some((own) => placeOf(own) === placeOf(primary) && !own.collation?.compare)
  return [...def.parts, ...primaryParts.filter((part) => !isCovered(part))]
}

export class TreeIndex extends Index {
  protected readonly tree: BTree
  protected orderDef: KeyDef
  protected probe: Probe
  private readonly tailPlan: TailPlan

  constructor(owner: IndexOwner, def: IndexDef, primary: IndexDef) {
    super(owner, def)
    this.orderDef = this.orderUnder(primary)
    this.tailPlan = new TailPlan(this.orderDef, def.type === 'TREE')
    this.tree = new BTree(this.store.quota, this.tailPlan.isInForce)
    this.probe = this.newProbe()
  }

  override redefine(def: IndexDef, primary: IndexDef): void {
    super.redefine(def, primary)
    this.orderDef = this.orderUnder(primary)
    this.tailPlan.adapt(this.orderDef)
    this.probe = this.newProbe()
  }

  get size(): number {
    return this.tree.size
  }

  get sizeBytes(): number {
    return this.tree.sizeBytes
  }

  /** Every entry, in order. */
  entries(): Int32Array {
    return this.tree.values()
  }

  override get(bytes: Buffer, keyStart: number): TupleRef {
    return this.tree.find(this.probe.setKey(bytes, keyStart)) ? this.tree.value : NO_TUPLE
  }

  /** The entry that has the same key as the tuple at `start`. */
  findLike(bytes: Buffer, start: number): TupleRef {
    return this.tree.find(this.probe.setTuple(bytes, start)) ? this.tree.value : NO_TUPLE
  }

  /** For a warm-up: goes as far as the leaf for a key or a tuple, by hints and tails alone. */
  approach(bytes: Buffer, start: number, isTuple: boolean): {leaf: BTreeNode; share: number} {
    return this.tree.descend(this.roughProbe(bytes, start, isTuple), false)
  }

  /** For a warm-up: the entry that the key or the tuple most likely leads to. */
  guessIn(leaf: BTreeNode, share: number, bytes: Buffer, start: number, isTuple: boolean): TupleRef {
    const slot = leaf.search(this.roughProbe(bytes, start, isTuple), leaf.count, false, share)
    return slot < leaf.count ? leaf.valueAt(slot) : NO_TUPLE
  }

  /** Orders two tuples as the index would hold them. */
  compare(a: TupleRef, b: TupleRef): number {
    const {hint} = this.probe.setStored(a)
    return hint - this.probe.setStored(b).hint || this.probe.compareStored(a)
  }

  override random(seed: number): TupleRef {
    return this.tree.size === 0 ? NO_TUPLE : this.tree.pick(seed >>> 0)
  }

  replace(oldTuple: TupleRef, newTuple: TupleRef, onDuplicate: OnDuplicate): TupleRef {
    const {tree, probe} = this
    if (newTuple !== NO_TUPLE) {
      if (tree.find(probe.setStored(newTuple))) {
        const duplicate = tree.value
        if (duplicate !== oldTuple && onDuplicate === OnDuplicate.fail) throw this.duplicateKey()
        tree.overwrite(newTuple)
        return duplicate
      }
      this.insertProbed(newTuple)
    }
    if (oldTuple !== NO_TUPLE && tree.find(probe.setStored(oldTuple))) tree.remove()
    return oldTuple
  }

  iterate(type: number, bytes: Buffer, keyStart: number, isStable: boolean): TupleIterator {
    if (type > IteratorType.GT) throw this.unsupported('requested iterator type')
    const hasKey = itemCount(bytes, keyStart) > 0
    const {tree, store, orderDef, probe} = this
    if (!isStable) return new TreeIterator(tree, type, hasKey ? probe.setKey(bytes, keyStart) : undefined).start()
    const key = hasKey
      ? this.newProbe().setKey(Buffer.from(bytes.subarray(keyStart, skip(bytes, keyStart))), 0)
      : undefined
    return new StableTreeIterator({tree, store, orderDef, probe}, type, key)
  }

  override build(tuples: Int32Array): void {
    const entries = this.entriesFor(tuples)
    const order = sortEntries(entries, this.tieBreaker())
    if (!order) throw this.duplicateKey()
    this.tree.load(entries, order)
  }

  destroy(): void {
    this.tree.destroy()
  }

  /** Adds the entry whose key the tree has just been searched for in vain. */
  protected insertProbed(entry: TupleRef): void {
    this.tree.insert(this.probe.hint, entry, this.probe.tail.words)
  }

  /** Where an entry holds the parts that order it. */
  protected placeInEntry(parts: PartDef[]): PartDef[] {
    return parts
  }

  private roughProbe(bytes: Buffer, start: number, isTuple: boolean): Probe {
    return (isTuple ? this.probe.setTuple(bytes, start) : this.probe.setKey(bytes, start)).makeRough()
  }

  private entriesFor(values: Int32Array): Entries {
    const {probe} = this
    const tailWords = this.tailPlan.isInForce ? TAIL_WORDS : 0
    const hints = new Float64Array(values.length)
    const tails = new Int32Array(values.length * tailWords)
    for (let i = 0; i < values.length; i++) {
      hints[i] = probe.setStored(values[i]!).hint
      for (let word = 0; word < tailWords; word++) tails[i * tailWords + word] = probe.tail.words[word]!
    }
    return {hints, values, tails}
  }

  private tieBreaker(): TieBreaker {
    const {store, orderDef} = this
    const first = orderDef.parts[0]!
    const deeperWord = (tuple: TupleRef, depth: number) =>
      deeperStringWord(store.bytes(tuple), first.locate(store.bytes(tuple), store.start(tuple)), depth)
    return {
      compare: (a, b) => orderDef.compareTuples(store.bytes(a), store.start(a), store.bytes(b), store.start(b)),
      deeperWord: this.def.type === 'TREE' && first.type === 'string' && !first.collate ? deeperWord : undefined,
    }
  }

  private orderUnder(primary: IndexDef): KeyDef {
    const parts = this.placeInEntry(orderingParts(this.def, primary.parts))
    return new KeyDef(parts, this.def.isUnique ? this.def.parts.length : parts.length)
  }

  private newProbe(): Probe {
    return new Probe(this.orderDef, this.store, this.def.type === 'HASH', this.tailPlan)
  }
}
