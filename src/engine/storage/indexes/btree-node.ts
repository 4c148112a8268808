export const NODE_CAPACITY = 128
export const NODE_BYTES = NODE_CAPACITY * (Float64Array.BYTES_PER_ELEMENT + Int32Array.BYTES_PER_ELEMENT)

const GUESS_RADIUS = 4

/** What a tree is searched with. */
export interface Target {
  readonly hint: number
  /** Orders an entry whose hint equals this one: negative if the entry comes first. */
  compareTied(entry: number): number
}

/** A leaf holds entries. An inner node holds, for each child, a copy of that child's last entry. */
export class BTreeNode {
  readonly hints = new Float64Array(new ArrayBuffer(NODE_BYTES), 0, NODE_CAPACITY)
  readonly values = new Int32Array(this.hints.buffer, this.hints.byteLength, NODE_CAPACITY)
  count = 0
  /** The neighbours on the same level. */
  previous: BTreeNode | undefined = undefined
  next: BTreeNode | undefined = undefined

  constructor(readonly children: BTreeNode[] | undefined) {}

  /**
   * The first slot below `limit` whose entry is not before the target, or is after it; `limit` if there is none.
   * @param share How far through the node the target is expected, from 0 to 1; anything else if that is unknown.
   */
  search(target: Target, limit: number, skipEqual: boolean, share: number): number {
    const {hints, values} = this
    const {hint} = target
    let low = 0
    let high = limit
    if (share >= 0 && share <= 1) {
      // A good guess touches one or two cache lines, where halving touches five.
      const guess = (share * this.count) | 0
      if (guess > GUESS_RADIUS && hints[guess - GUESS_RADIUS - 1]! < hint) low = guess - GUESS_RADIUS
      if (guess + GUESS_RADIUS < limit && hints[guess + GUESS_RADIUS]! > hint) high = guess + GUESS_RADIUS
    }
    while (low < high) {
      const middle = (low + high) >> 1
      const entryHint = hints[middle]!
      if (entryHint < hint) low = middle + 1
      else if (entryHint > hint) high = middle
      else {
        const order = target.compareTied(values[middle]!)
        if (order < 0 || (order === 0 && skipEqual)) low = middle + 1
        else high = middle
      }
    }
    return low
  }

  insert(slot: number, hint: number, value: number): void {
    if (slot < this.count) this.shift(slot, 1)
    this.hints[slot] = hint
    this.values[slot] = value
    this.count++
  }

  remove(slot: number): void {
    if (slot + 1 < this.count) this.shift(slot + 1, -1)
    this.children?.splice(slot, 1)
    this.count--
  }

  /** Makes a slot repeat the last entry of its child. */
  refresh(slot: number): void {
    const child = this.children![slot]!
    this.hints[slot] = child.hints[child.count - 1]!
    this.values[slot] = child.values[child.count - 1]!
  }

  /** Moves the entries from `slot` on to the end of another node. */
  moveTail(slot: number, target: BTreeNode): void {
    target.hints.set(this.hints.subarray(slot, this.count), target.count)
    target.values.set(this.values.subarray(slot, this.count), target.count)
    if (this.children) target.children!.push(...this.children.splice(slot))
    target.count += this.count - slot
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

  private shift(from: number, by: number): void {
    this.hints.copyWithin(from + by, from, this.count)
    this.values.copyWithin(from + by, from, this.count)
  }
}
