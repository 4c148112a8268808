export interface Entries {
  readonly hints: Float64Array
  readonly values: Int32Array
}

/** How to order entries whose hints are equal. */
export interface TieBreaker {
  compare(a: number, b: number): number
  /** A hint that orders entries whose hints of every lesser depth are equal. */
  deeperHint: ((value: number, depth: number) => number) | undefined
}

const MAX_HINT_DEPTH = 12
/** Shorter runs of ties are not worth new hints. */
const MIN_DEEPENED_RUN = 8

/**
 * Sorts by hint first, and then each run of equal hints, so that few comparisons reach for tuples scattered through
 * memory. It merges by hand because the built-in sort cannot move two arrays together.
 */
class Sorter {
  private spare: Entries | undefined = undefined
  hasEqualEntries = false

  constructor(
    private readonly entries: Entries,
    private readonly ties: TieBreaker,
  ) {}

  sort(start: number, end: number, depth: number): void {
    const {hints} = this.entries
    let sorted = start + 1
    while (sorted < end && hints[sorted - 1]! <= hints[sorted]!) sorted++
    if (sorted < end) this.mergeSort(start, end, undefined)
    for (let runStart = start, i = start + 1; i <= end; i++) {
      if (i < end && hints[i] === hints[runStart]) continue
      if (i - runStart > 1) this.sortTies(runStart, i, depth + 1)
      runStart = i
    }
  }

  private sortTies(start: number, end: number, depth: number): void {
    const {hints, values} = this.entries
    const {deeperHint} = this.ties
    if (this.ascends(start, end)) return
    if (deeperHint && depth <= MAX_HINT_DEPTH && end - start >= MIN_DEEPENED_RUN) {
      const hint = hints[start]!
      for (let i = start; i < end; i++) hints[i] = deeperHint(values[i]!, depth)
      this.sort(start, end, depth)
      hints.fill(hint, start, end)
    } else {
      this.mergeSort(start, end, this.ties)
      this.hasEqualEntries ||= !this.ascends(start, end)
    }
  }

  private ascends(start: number, end: number): boolean {
    const {values} = this.entries
    for (let i = start + 1; i < end; i++) if (this.ties.compare(values[i - 1]!, values[i]!) >= 0) return false
    return true
  }

  /** Stable; by the hints or, given `ties`, by that alone. */
  private mergeSort(start: number, end: number, ties: TieBreaker | undefined): void {
    const {length} = this.entries.values
    let from = this.entries
    let to = (this.spare ??= {hints: new Float64Array(length), values: new Int32Array(length)})
    for (let width = 1; width < end - start; width *= 2) {
      for (let left = start; left < end; left += 2 * width) {
        merge(from, to, left, Math.min(left + width, end), Math.min(left + 2 * width, end), ties)
      }
      ;[from, to] = [to, from]
    }
    // With no right half, a merge is a copy.
    if (from !== this.entries) merge(from, to, start, end, end, undefined)
  }
}

function merge(
  from: Entries,
  to: Entries,
  start: number,
  middle: number,
  end: number,
  ties: TieBreaker | undefined,
): void {
  const {hints, values} = from
  for (let left = start, right = middle, out = start; out < end; out++) {
    const takesLeft =
      right >= end ||
      (left < middle && (ties ? ties.compare(values[left]!, values[right]!) <= 0 : hints[left]! <= hints[right]!))
    const taken = takesLeft ? left++ : right++
    to.hints[out] = hints[taken]!
    to.values[out] = values[taken]!
  }
}

/** Sorts in place, in linear time if the entries are in order already. Returns false if two of them are equal. */
export function sortEntries(entries: Entries, ties: TieBreaker): boolean {
  const sorter = new Sorter(entries, ties)
  sorter.sort(0, entries.values.length, 0)
  return !sorter.hasEqualEntries
}
