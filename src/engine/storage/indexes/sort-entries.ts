import {TAIL_WORDS} from '../key/tail.js'

export interface Entries {
  readonly hints: Float64Array
  readonly values: Int32Array
  /** Empty if the entries have none. */
  readonly tails: Int32Array
}

/** How to order values whose hints and tails are equal. */
export interface TieBreaker {
  compare(a: number, b: number): number
  /** An unsigned word that orders values whose words of every lesser depth are equal. */
  deeperWord: ((value: number, depth: number) => number) | undefined
}

const HINT_WORDS = 2
const HIGH_WORD = new Int32Array(Float64Array.of(1).buffer)[0] === 0 ? 1 : 0
const MAX_DEEPER_WORDS = 18
/** Shorter runs are sorted by insertion, and are not worth deeper words. */
const MIN_COUNTED_RUN = 48
const DIGIT_BITS = 8
const DIGIT_MASK = (1 << DIGIT_BITS) - 1
const counts = new Int32Array(1 << DIGIT_BITS)

/**
 * A radix sort by one word of the entries after another, each within the runs that the one before has left tied, so
 * that few comparisons reach for tuples scattered through memory. It is stable, so the part of a secondary key that
 * repeats the primary one is found in order.
 */
class Sorter {
  hasEqualEntries = false
  private readonly hintWords: Int32Array
  private readonly storedWords: number
  /** The current word of the entry at each place of `order`. */
  private readonly keys: Uint32Array
  private readonly spareKeys: Uint32Array
  private readonly spareOrder: Int32Array

  constructor(
    private readonly entries: Entries,
    private readonly ties: TieBreaker,
    private readonly order: Int32Array,
  ) {
    this.hintWords = new Int32Array(entries.hints.buffer, entries.hints.byteOffset, order.length * HINT_WORDS)
    this.storedWords = HINT_WORDS + (entries.tails.length > 0 ? TAIL_WORDS : 0)
    this.keys = new Uint32Array(order.length)
    this.spareKeys = new Uint32Array(order.length)
    this.spareOrder = new Int32Array(order.length)
  }

  sort(start: number, end: number, depth: number): void {
    if (depth >= this.storedWords && this.settleTies(start, end, depth - this.storedWords)) return
    const {keys} = this
    const unsortedBits = this.readKeys(start, end, depth)
    if (unsortedBits !== 0 && end - start < MIN_COUNTED_RUN) this.sortByInsertion(start, end)
    else {
      for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
        if ((unsortedBits >>> shift) & DIGIT_MASK) this.sortByDigit(start, end, shift)
      }
    }
    for (let runStart = start, i = start + 1; i <= end; i++) {
      if (i < end && keys[i] === keys[runStart]) continue
      if (i - runStart > 1) this.sort(runStart, i, depth + 1)
      runStart = i
    }
  }

  /** Returns the bits in which the keys differ, or 0 if they are in order. */
  private readKeys(start: number, end: number, depth: number): number {
    const {keys, order} = this
    let differing = 0
    let isSorted = true
    keys[start] = this.wordOf(order[start]!, depth)
    for (let i = start + 1; i < end; i++) {
      keys[i] = this.wordOf(order[i]!, depth)
      differing |= keys[i]! ^ keys[start]
      if (keys[i]! < keys[i - 1]!) isSorted = false
    }
    return isSorted ? 0 : differing
  }

  private wordOf(entry: number, depth: number): number {
    if (depth >= this.storedWords) return this.ties.deeperWord!(this.entries.values[entry]!, depth - this.storedWords)
    if (depth >= HINT_WORDS) return this.entries.tails[entry * TAIL_WORDS + depth - HINT_WORDS]!
    const high = this.hintWords[entry * HINT_WORDS + HIGH_WORD]!
    // The bits of a negative double count downwards.
    const flip = high >> 31
    return depth === 0 ? high ^ (flip | (1 << 31)) : this.hintWords[entry * HINT_WORDS + 1 - HIGH_WORD]! ^ flip
  }

  private sortByInsertion(start: number, end: number): void {
    const {keys, order} = this
    for (let i = start + 1; i < end; i++) {
      const key = keys[i]!
      const entry = order[i]!
      let to = i
      for (; to > start && keys[to - 1]! > key; to--) {
        keys[to] = keys[to - 1]!
        order[to] = order[to - 1]!
      }
      keys[to] = key
      order[to] = entry
    }
  }

  private sortByDigit(start: number, end: number, shift: number): void {
    const {keys, order, spareKeys, spareOrder} = this
    counts.fill(0)
    for (let i = start; i < end; i++) counts[(keys[i]! >>> shift) & DIGIT_MASK]!++
    for (let digit = 0, place = start; digit <= DIGIT_MASK; digit++) {
      const count = counts[digit]!
      counts[digit] = place
      place += count
    }
    for (let i = start; i < end; i++) {
      const to = counts[(keys[i]! >>> shift) & DIGIT_MASK]!++
      spareKeys[to] = keys[i]!
      spareOrder[to] = order[i]!
    }
    keys.set(spareKeys.subarray(start, end), start)
    order.set(spareOrder.subarray(start, end), start)
  }

  /** Orders a run by its tuples, unless it returns false because another word is worth trying. */
  private settleTies(start: number, end: number, deeperWords: number): boolean {
    if (this.ascends(start, end)) return true
    if (this.ties.deeperWord && deeperWords < MAX_DEEPER_WORDS && end - start >= MIN_COUNTED_RUN) return false
    this.order.subarray(start, end).sort(this.compare)
    this.hasEqualEntries ||= !this.ascends(start, end)
    return true
  }

  private ascends(start: number, end: number): boolean {
    for (let i = start + 1; i < end; i++) if (this.compare(this.order[i - 1]!, this.order[i]!) >= 0) return false
    return true
  }

  private readonly compare = (a: number, b: number): number =>
    this.ties.compare(this.entries.values[a]!, this.entries.values[b]!)
}

/** The entries' numbers in the entries' order, or undefined if two entries are equal. No hint may be -0. */
export function sortEntries(entries: Entries, ties: TieBreaker): Int32Array | undefined {
  const {hints} = entries
  const order = new Int32Array(hints.length)
  let isSorted = true
  for (let i = 1; i < order.length; i++) {
    order[i] = i
    if (hints[i]! <= hints[i - 1]!) isSorted = false
  }
  if (isSorted) return order
  const sorter = new Sorter(entries, ties, order)
  sorter.sort(0, order.length, 0)
  return sorter.hasEqualEntries ? undefined : order
}
