import {TAIL_WORDS} from '../key/tail.js'
import type {MemoryQuota} from '../tuple/memory-quota.js'
import {NODE_BYTES, NODE_CAPACITY, NodePool, WORDS_WITH_TAIL, type BTreeNode, type Target} from './btree-node.js'
import type {Entries} from './sort-entries.js'

const MERGE_BELOW = NODE_CAPACITY / 4
const NO_TAIL = new Int32Array(TAIL_WORDS)

/**
 * A B+tree of 32-bit values, each with a hint and perhaps a tail. A seek leaves a position in `leaf` and `slot`, and
 * the changes act there. The slot is past the leaf's last entry only at the end of the tree.
 */
export class BTree {
  size = 0
  /** Grows whenever entries move, which voids the positions that iterators hold. */
  version = 0
  leaf: BTreeNode
  slot = 0
  /** How far through `leaf` the latest target was expected. */
  share = NaN
  private root: BTreeNode
  private nodeCount = 0
  private readonly pool: NodePool
  /** The inner nodes above the position, from the root down, and the slot taken in each. */
  private readonly pathNodes: BTreeNode[] = []
  private readonly pathSlots: number[] = []
  private height = 0
  private seekVersion = -1

  constructor(
    private readonly quota: MemoryQuota,
    hasTails = false,
  ) {
    this.pool = new NodePool(hasTails ? WORDS_WITH_TAIL : 1)
    this.leaf = this.root = this.addNode(undefined)
  }

  get sizeBytes(): number {
    return this.nodeCount * NODE_BYTES
  }

  get value(): number {
    return this.leaf.valueAt(this.slot)
  }

  /** Goes to the first entry that is not before the target or, with `skipEqual`, that is after it. */
  seek(target: Target, skipEqual: boolean): void {
    const {leaf, share} = this.descend(target, skipEqual)
    this.slot = leaf.search(target, leaf.count, skipEqual, share)
    this.seekVersion = this.version
  }

  /** The first half of a seek: it finds the leaf, and leaves no position. */
  descend(target: Target, skipEqual: boolean): this {
    const {hint} = target
    let node = this.root
    let lowHint = NaN
    let highHint = NaN
    for (let level = 0; level < this.height; level++) {
      const slot = node.search(target, node.count - 1, skipEqual, (hint - lowHint) / (highHint - lowHint))
      if (slot > 0) lowHint = node.hintAt(slot - 1)
      highHint = node.hintAt(slot)
      this.pathNodes[level] = node
      this.pathSlots[level] = slot
      node = node.children![slot]!
    }
    this.leaf = node
    this.share = (hint - lowHint) / (highHint - lowHint)
    this.seekVersion = -1
    return this
  }

  /** Seeks a target that one entry at most can equal, and tells whether the entry there does. */
  find(target: Target): boolean {
    // An update or a delete looks for the entry that it has just read.
    if (this.seekVersion === this.version && this.isAt(target)) return true
    this.seek(target, false)
    return this.isAt(target)
  }

  edgeLeaf(isLast: boolean): BTreeNode {
    let node = this.root
    while (node.children) node = node.children[isLast ? node.count - 1 : 0]!
    return node
  }

  /** Some entry of a tree that is not empty; every entry has a seed that picks it. */
  pick(seed: number): number {
    let node = this.root
    let rest = seed
    while (node.children) {
      const {count} = node
      node = node.children[rest % count]!
      rest = Math.floor(rest / count)
    }
    return node.valueAt(rest % node.count)
  }

  /** Every value, in order. */
  values(): Int32Array {
    const all = new Int32Array(this.size)
    let offset = 0
    for (let leaf: BTreeNode | undefined = this.edgeLeaf(false); leaf; leaf = leaf.next) {
      for (let slot = 0; slot < leaf.count; slot++) all[offset++] = leaf.valueAt(slot)
    }
    return all
  }

  /** Puts another value with an equal key at the position. */
  overwrite(value: number): void {
    this.leaf.words[this.leaf.offsetOf(this.slot)] = value
    if (this.slot === this.leaf.count - 1) this.refreshAbove(this.height)
  }

  insert(hint: number, value: number, tail: Int32Array = NO_TAIL): void {
    this.size++
    this.version++
    this.insertAt(this.height, this.leaf, this.slot, (node, slot) => node.set(slot, hint, value, tail, 0))
  }

  remove(): void {
    this.size--
    this.version++
    this.removeAt(this.height, this.leaf, this.slot)
    while (this.root.children && this.root.count === 1) {
      const {root} = this
      this.root = this.root.children[0]!
      this.dropNode(root)
      this.height--
    }
  }

  /** Fills an empty tree with entries, of which `order` lists the numbers. */
  load({hints, values, tails}: Entries, order: Int32Array): void {
    if (values.length === 0) return
    this.dropNode(this.root)
    let level = this.addLevel(values.length, (start, end) => {
      const leaf = this.addNode(undefined)
      for (let place = start; place < end; place++) {
        const entry = order[place]!
        leaf.set(place - start, hints[entry]!, values[entry]!, tails, entry * TAIL_WORDS)
      }
      return leaf
    })
    for (; level.length > 1; this.height++) {
      const below = level
      level = this.addLevel(below.length, (start, end) => this.addParent(below.slice(start, end)))
    }
    this.root = level[0]!
    this.size = values.length
    this.version++
  }

  /** Gives the tree's memory back to the quota. It must not be used afterwards. */
  destroy(): void {
    this.quota.indexBytes -= this.sizeBytes
    this.nodeCount = 0
  }

  private isAt(target: Target): boolean {
    const {leaf, slot} = this
    return slot < leaf.count && leaf.holds(slot, target)
  }

  private addLevel(entryCount: number, makeNode: (start: number, end: number) => BTreeNode): BTreeNode[] {
    const nodes: BTreeNode[] = []
    for (let start = 0; start < entryCount; start += NODE_CAPACITY) {
      const end = Math.min(start + NODE_CAPACITY, entryCount)
      const node = makeNode(start, end)
      node.count = end - start
      if (nodes.length > 0) node.linkAfter(nodes[nodes.length - 1]!)
      nodes.push(node)
    }
    return nodes
  }

  private insertAt(level: number, node: BTreeNode, slot: number, fill: (node: BTreeNode, slot: number) => void): void {
    let right: BTreeNode | undefined
    let target = node
    let targetSlot = slot
    if (node.count === NODE_CAPACITY) {
      // Ascending keys would leave every node half empty if the last one were split in the middle.
      const cut = slot === NODE_CAPACITY && !node.next ? NODE_CAPACITY : NODE_CAPACITY / 2
      right = this.addNode(node.children && [])
      right.linkAfter(node)
      node.moveTail(cut, right)
      if (slot >= cut) {
        target = right
        targetSlot -= cut
      }
    }
    target.open(targetSlot)
    fill(target, targetSlot)
    if (right) this.adoptSplit(level, node, right)
    else if (slot === node.count - 1) this.refreshAbove(level)
  }

  private adoptSplit(level: number, left: BTreeNode, right: BTreeNode): void {
    if (level === 0) {
      this.root = this.addParent([left, right])
      this.height++
      return
    }
    const parent = this.pathNodes[level - 1]!
    const slot = this.pathSlots[level - 1]!
    parent.refresh(slot)
    this.insertAt(level - 1, parent, slot + 1, (node, at) => {
      node.children!.splice(at, 0, right)
      node.refresh(at)
    })
  }

  private removeAt(level: number, node: BTreeNode, slot: number): void {
    node.remove(slot)
    if (level === 0) return
    const parent = this.pathNodes[level - 1]!
    const parentSlot = this.pathSlots[level - 1]!
    if (node.count === 0) {
      this.dropNode(node)
      this.removeAt(level - 1, parent, parentSlot)
      return
    }
    if (slot === node.count) this.refreshAbove(level)
    if (node.count < MERGE_BELOW && !this.merge(level, parent, parentSlot)) this.merge(level, parent, parentSlot - 1)
  }

  /** Joins a child and the next one, if the result leaves room to grow. */
  private merge(level: number, parent: BTreeNode, slot: number): boolean {
    if (slot < 0 || slot + 1 >= parent.count) return false
    const left = parent.children![slot]!
    const right = parent.children![slot + 1]!
    if (left.count + right.count > NODE_CAPACITY - MERGE_BELOW) return false
    right.moveTail(0, left)
    parent.refresh(slot)
    this.dropNode(right)
    this.removeAt(level - 1, parent, slot + 1)
    return true
  }

  /** Carries a change of the last entry of the path's node at `level` up, as far as it is the last. */
  private refreshAbove(level: number): void {
    for (let above = level - 1; above >= 0; above--) {
      const node = this.pathNodes[above]!
      const slot = this.pathSlots[above]!
      node.refresh(slot)
      if (slot < node.count - 1) return
    }
  }

  private addParent(children: BTreeNode[]): BTreeNode {
    const parent = this.addNode(children)
    for (; parent.count < children.length; parent.count++) parent.refresh(parent.count)
    return parent
  }

  private addNode(children: BTreeNode[] | undefined): BTreeNode {
    this.nodeCount++
    this.quota.indexBytes += NODE_BYTES
    return this.pool.take(children)
  }

  private dropNode(node: BTreeNode): void {
    node.unlink()
    this.pool.giveBack(node)
    this.nodeCount--
    this.quota.indexBytes -= NODE_BYTES
  }
}
