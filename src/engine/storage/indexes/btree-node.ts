import {TAIL_WORDS} from '../key/tail.js'

export const NODE_CAPACITY = 128
/** What a node counts for. Tails only save time, so they take nothing from what `memtx_memory` leaves for data. */
export const NODE_BYTES = NODE_CAPACITY * (Float64Array.BYTES_PER_ELEMENT + Int32Array.BYTES_PER_ELEMENT)
/** An entry's words are its value and, in some trees, its tail. */
export const WORDS_WITH_TAIL = 1 + TAIL_WORDS

const GUESS_RADIUS = 4
const MAX_CHUNK_NODES = 256

/** What a tree is searched with. */
export interface Target {
  readonly hint: number
  /** Orders the entry at an offset of `words`, whose hint equals this one: negative if the entry comes first. */
  compareTied(words: Int32Array, offset: number): number
}

/** A leaf holds entries. An inner node holds, for each child, a copy of that child's last entry. */
export class BTreeNode {
  count = 0
  children: BTreeNode[] | undefined = undefined
  /** The neighbours on the same level. */
  previous: BTreeNode | undefined = undefined
  next: BTreeNode | undefined = undefined

  /** Many nodes share the two arrays, in which this one's entries start with number `base`. */
  constructor(
    readonly hints: Float64Array,
    readonly words: Int32Array,
    readonly base: number,
    readonly entryWords: number,
  ) {}

  hintAt(slot: number): number {
    return this.hints[this.base + slot]!
  }

  /** Where a slot's value is in `words`. */
  offsetOf(slot: number): number {
    return (this.base + slot) * this.entryWords
  }

  valueAt(slot: number): number {
    return this.words[this.offsetOf(slot)]!
  }

  holds(slot: number, target: Target): boolean {
    return this.hintAt(slot) === target.hint && target.compareTied(this.words, this.offsetOf(slot)) === 0
  }

  /**
   * The first slot below `limit` whose entry is not before the target, or is after it; `limit` if there is none.
   * @param share How far through the node the target is expected, from 0 to 1; anything else if that is unknown.
   */
  search(target: Target, limit: number, skipEqual: boolean, share: number): number {
    const {hints, base} = this
    const {hint} = target
    let low = 0
    let high = limit
    if (share >= 0 && share <= 1) {
      // A good guess touches one or two cache lines, where halving touches five.
      const guess = (share * this.count) | 0
      if (guess > GUESS_RADIUS && hints[base + guess - GUESS_RADIUS - 1]! < hint) low = guess - GUESS_RADIUS
      if (guess + GUESS_RADIUS < limit && hints[base + guess + GUESS_RADIUS]! > hint) high = guess + GUESS_RADIUS
    }
    while (low < high) {
      const middle = (low + high) >> 1
      const entryHint = hints[base + middle]!
      if (entryHint < hint) low = middle + 1
      else if (entryHint > hint) high = middle
      else {
        const order = target.compareTied(this.words, this.offsetOf(middle))
        if (order < 0 || (order === 0 && skipEqual)) low = middle + 1
        else high = middle
      }
    }
    return low
  }

  /** Reads the memory that `search` will probably need, with no step waiting for another. */
  touch(share: number): number {
    const {count} = this
    if (share > 0 && share < 1) {
      const guess = (share * count) | 0
      const [low, high] = [Math.max(guess - GUESS_RADIUS - 1, 0), Math.min(guess + GUESS_RADIUS, count - 1)]
      return this.hintAt(low) + this.hintAt(high) + this.valueAt(guess)
    }
    let sum = 0
    for (let slot = 0; slot < count; slot += 8) sum += this.hintAt(slot) + this.valueAt(slot)
    return sum
  }

  /** Makes room for an entry, which must then be `set`. */
  open(slot: number): void {
    if (slot < this.count) this.shift(slot, 1)
    this.count++
  }

  /** @param tails Holds the entry's tail from `tailOffset` on, if entries have one. */
  set(slot: number, hint: number, value: number, tails: Int32Array, tailOffset: number): void {
    const {words} = this
    const offset = this.offsetOf(slot)
    this.hints[this.base + slot] = hint
    words[offset] = value
    for (let i = 1; i < this.entryWords; i++) words[offset + i] = tails[tailOffset + i - 1]!
  }

  remove(slot: number): void {
    if (slot + 1 < this.count) this.shift(slot + 1, -1)
    this.children?.splice(slot, 1)
    this.count--
  }

  /** Makes a slot repeat the last entry of its child. */
  refresh(slot: number): void {
    const child = this.children![slot]!
    this.copy(slot, child, child.count - 1)
  }

  /** Moves the entries from `slot` on to the end of another node. */
  moveTail(slot: number, target: BTreeNode): void {
    for (let from = slot; from < this.count; from++) target.copy(target.count++, this, from)
    if (this.children) target.children!.push(...this.children.splice(slot))
    this.count = slot
  }

  linkAfter(left: BTreeNode): void {
    this.previous = left
    this.next = left.next
    if (left.next) left.next.previous = this
    left.next = this
  }

  unlink(): void {
    if (this.previous) this.previous.next = this.next
    if (this.next) this.next.previous = this.previous
  }

  private copy(slot: number, source: BTreeNode, from: number): void {
    this.set(slot, source.hintAt(from), source.valueAt(from), source.words, source.offsetOf(from) + 1)
  }

  private shift(from: number, by: number): void {
    const {base, count} = this
    this.hints.copyWithin(base + from + by, base + from, base + count)
    this.words.copyWithin(this.offsetOf(from + by), this.offsetOf(from), this.offsetOf(count))
  }
}

/** The nodes of one tree. Arrays of their own would cost each a third more memory, and each search two cache misses. */
export class NodePool {
  private readonly spare: BTreeNode[] = []
  private madeCount = 0

  constructor(private readonly entryWords: number) {}

  take(children: BTreeNode[] | undefined): BTreeNode {
    if (this.spare.length === 0) this.addChunk(Math.min(this.madeCount || 1, MAX_CHUNK_NODES))
    const node = this.spare.pop()!
    node.children = children
    return node
  }

  giveBack(node: BTreeNode): void {
    node.count = 0
    node.children = node.previous = node.next = undefined
    this.spare.push(node)
  }

  private addChunk(nodeCount: number): void {
    const hints = new Float64Array(nodeCount * NODE_CAPACITY)
    const words = new Int32Array(hints.length * this.entryWords)
    for (let i = nodeCount - 1; i >= 0; i--) {
      this.spare.push(new BTreeNode(hints, words, i * NODE_CAPACITY, this.entryWords))
    }
    this.madeCount += nodeCount
  }
}
