import {Writer} from '../../../msgpack/writer.js'
import type {Probe} from '../key/probe.js'
import {NO_TUPLE, type TupleRef, type TupleStore} from '../tuple/tuple-store.js'
import type {BTreeNode} from './btree-node.js'
import type {BTree} from './btree.js'
import {IteratorType, type TupleIterator} from './iterator.js'
import type {KeyDef} from '../key/key-def.js'

/** Walks a tree that does not change meanwhile. */
export class TreeIterator implements TupleIterator {
  protected readonly isReverse: boolean
  private leaf: BTreeNode | undefined = undefined
  private slot = 0

  /** @param key Undefined to walk the whole tree. */
  constructor(
    protected readonly tree: BTree,
    private readonly type: number,
    private readonly key: Probe | undefined,
  ) {
    this.isReverse = type === IteratorType.REQ || type === IteratorType.LT || type === IteratorType.LE
  }

  start(): this {
    const {type, key} = this
    if (key) this.seek(key, type === IteratorType.GT || type === IteratorType.LT)
    else {
      this.leaf = this.tree.edgeLeaf(this.isReverse)
      this.slot = this.isReverse ? this.leaf.count : 0
    }
    return this
  }

  next(): TupleRef {
    let {leaf} = this
    if (leaf && this.slot === (this.isReverse ? 0 : leaf.count)) {
      leaf = this.leaf = this.isReverse ? leaf.previous : leaf.next
      this.slot = leaf && this.isReverse ? leaf.count : 0
    }
    if (!leaf) return NO_TUPLE
    const slot = this.isReverse ? --this.slot : this.slot++
    const {key} = this
    if (!key || this.type > IteratorType.REQ || leaf.holds(slot, key)) return leaf.valueAt(slot)
    this.leaf = undefined
    return NO_TUPLE
  }

  /** The position lies between two entries, so that it serves both directions. */
  protected seek(target: Probe, isStrict: boolean): void {
    this.tree.seek(target, isStrict !== this.isReverse)
    this.leaf = this.tree.leaf
    this.slot = this.tree.slot
  }
}

/** What a stable iterator needs to find its place again. */
export interface TreeOrder {
  readonly tree: BTree
  readonly store: TupleStore
  readonly orderDef: KeyDef
  readonly probe: Probe
}

/** Remembers the key of the entry it gave last, and goes on after that key if the tree has changed. */
export class StableTreeIterator extends TreeIterator {
  private readonly lastKey = new Writer(64)
  private version = -1
  private hasEnded = false

  constructor(
    private readonly order: TreeOrder,
    type: number,
    key: Probe | undefined,
  ) {
    super(order.tree, type, key)
  }

  override next(): TupleRef {
    if (this.hasEnded) return NO_TUPLE
    const {store, orderDef, probe} = this.order
    if (this.version !== this.tree.version) {
      this.version = this.tree.version
      if (this.lastKey.pos === 0) this.start()
      else this.seek(probe.setFullKey(this.lastKey.bytes), true)
    }
    const entry = super.next()
    if (entry === NO_TUPLE) this.hasEnded = true
    else orderDef.extract(this.lastKey.reset(), store.bytes(entry), store.start(entry))
    return entry
  }
}
