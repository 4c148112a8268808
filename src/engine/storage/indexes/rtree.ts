import type {MemoryQuota} from '../tuple/memory-quota.js'
import {MinHeap} from './min-heap.js'
import {cover, distance, growthToCover, holdsKey, type BoxTest, type Rectangle} from './rectangles.js'

const MAX_ITEMS = 32

/** Holds either values or child nodes, each with its box. It has room for one too many, until it is split. */
class RTreeNode {
  readonly boxes: Float64Array
  readonly items: (number | RTreeNode)[] = []

  constructor(private readonly width: number) {
    this.boxes = new Float64Array((MAX_ITEMS + 1) * width)
  }

  box(slot: number): Float64Array {
    return this.boxes.subarray(slot * this.width, (slot + 1) * this.width)
  }

  bounds(): Float64Array {
    const all = Float64Array.from({length: this.width}, (_, i) => (i % 2 === 0 ? Infinity : -Infinity))
    for (let slot = 0; slot < this.items.length; slot++) cover(all, 0, this.boxes, slot * this.width, this.width)
    return all
  }

  add(box: Rectangle, item: number | RTreeNode): void {
    this.boxes.set(box, this.items.length * this.width)
    this.items.push(item)
  }

  remove(slot: number): void {
    this.boxes.copyWithin(slot * this.width, (slot + 1) * this.width)
    this.items.splice(slot, 1)
  }

  /** The child that grows least by taking the box in. */
  bestSlot(box: Rectangle): number {
    let best = 0
    let leastGrowth = Infinity
    for (let slot = 0; slot < this.items.length && leastGrowth > 0; slot++) {
      const growth = growthToCover(this.boxes, slot * this.width, box)
      if (growth < leastGrowth) [best, leastGrowth] = [slot, growth]
    }
    return best
  }

  /** Moves the upper half along the longest side to an empty node. */
  splitInto(sibling: RTreeNode): void {
    const bounds = this.bounds()
    let axis = 0
    for (let i = 2; i < this.width; i += 2) {
      if (bounds[i + 1]! - bounds[i]! > bounds[axis + 1]! - bounds[axis]!) axis = i
    }
    const entries = this.items.splice(0).map((item, slot) => ({item, box: this.box(slot).slice()}))
    entries.sort((a, b) => a.box[axis]! + a.box[axis + 1]! - b.box[axis]! - b.box[axis + 1]!)
    entries.forEach(({item, box}, i) => (i < entries.length / 2 ? this : sibling).add(box, item))
  }
}

/** An R-tree of 32-bit values. Its searches are lazy, and void once `version` has changed. */
export class RTree {
  size = 0
  version = 0
  sizeBytes = 0
  private readonly width: number
  private root: RTreeNode

  constructor(
    dimension: number,
    private readonly quota: MemoryQuota,
  ) {
    this.width = dimension * 2
    this.root = this.addNode()
  }

  insert(box: Rectangle, value: number): void {
    const sibling = this.insertUnder(this.root, box, value)
    if (sibling) {
      const halves = [this.root, sibling]
      this.root = this.addNode()
      for (const half of halves) this.root.add(half.bounds(), half)
    }
    this.size++
    this.version++
  }

  remove(box: Rectangle, value: number): void {
    if (!this.removeUnder(this.root, box, value)) return
    while (this.root.items.length === 1 && this.root.items[0] instanceof RTreeNode) {
      this.account(this.root, -1)
      this.root = this.root.items[0]
    }
    this.size--
    this.version++
  }

  /** The values whose boxes pass `matches`, looking only under the nodes whose boxes pass `mayHold`. */
  *search(key: Rectangle, matches: BoxTest, mayHold: BoxTest, node = this.root): Generator<number, void> {
    for (const [slot, item] of node.items.entries()) {
      if (typeof item === 'number') {
        if (matches(node.boxes, slot * this.width, key)) yield item
      } else if (mayHold(node.boxes, slot * this.width, key)) yield* this.search(key, matches, mayHold, item)
    }
  }

  /** Every value, nearest first. */
  *nearest(key: Rectangle, isManhattan: boolean): Generator<number, void> {
    const queue = new MinHeap<number | RTreeNode>()
    for (let next: number | RTreeNode | undefined = this.root; next !== undefined; next = queue.pop()) {
      if (typeof next === 'number') {
        yield next
      } else {
        for (const [slot, item] of next.items.entries()) {
          queue.push(distance(next.boxes, slot * this.width, key, isManhattan), item)
        }
      }
    }
  }

  destroy(): void {
    this.quota.indexBytes -= this.sizeBytes
    this.sizeBytes = 0
  }

  /** Returns the new sibling, if the node had to split. */
  private insertUnder(node: RTreeNode, box: Rectangle, value: number): RTreeNode | undefined {
    if (node.items[0] instanceof RTreeNode) {
      const slot = node.bestSlot(box)
      const child = node.items[slot] as RTreeNode
      const split = this.insertUnder(child, box, value)
      if (split) {
        node.box(slot).set(child.bounds())
        node.add(split.bounds(), split)
      } else cover(node.boxes, slot * this.width, box, 0, this.width)
    } else node.add(box, value)
    if (node.items.length <= MAX_ITEMS) return undefined
    const sibling = this.addNode()
    node.splitInto(sibling)
    return sibling
  }

  private removeUnder(node: RTreeNode, box: Rectangle, value: number): boolean {
    const slot = node.items.findIndex((item, at) =>
      typeof item === 'number'
        ? item === value
        : holdsKey(node.boxes, at * this.width, box) && this.removeUnder(item, box, value),
    )
    if (slot < 0) return false
    const item = node.items[slot]!
    if (typeof item !== 'number' && item.items.length > 0) node.box(slot).set(item.bounds())
    else {
      if (typeof item !== 'number') this.account(item, -1)
      node.remove(slot)
    }
    return true
  }

  private addNode(): RTreeNode {
    const node = new RTreeNode(this.width)
    this.account(node, 1)
    return node
  }

  private account(node: RTreeNode, sign: 1 | -1): void {
    const bytes = sign * (node.boxes.byteLength + MAX_ITEMS * Float64Array.BYTES_PER_ELEMENT)
    this.sizeBytes += bytes
    this.quota.indexBytes += bytes
  }
}
