export interface Entries {
  hints: Float64Array
  values: Int32Array
}

/** Orders two entries whose hints are equal. */
export type TieBreaker = (a: number, b: number, hint: number) => number

/** The first position whose entry is not after the one before it; the length if the entries strictly ascend. */
export function ascendingLength({hints, values}: Entries, breakTie: TieBreaker): number {
  for (let i = 1; i < values.length; i++) {
    const hint = hints[i]!
    if (hints[i - 1]! < hint) continue
    if (hints[i - 1]! > hint || breakTie(values[i - 1]!, values[i]!, hint) >= 0) return i
  }
  return values.length
}

/** A stable merge sort. The built-in sort cannot move two arrays together, and is several times slower for it. */
export function sortEntries(entries: Entries, breakTie: TieBreaker): Entries {
  const {length} = entries.values
  let from = entries
  let to: Entries = {hints: new Float64Array(length), values: new Int32Array(length)}
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      merge(from, to, start, Math.min(start + width, length), Math.min(start + 2 * width, length), breakTie)
    }
    ;[from, to] = [to, from]
  }
  return from
}

function merge(from: Entries, to: Entries, start: number, middle: number, end: number, breakTie: TieBreaker): void {
  const {hints, values} = from
  for (let left = start, right = middle, out = start; out < end; out++) {
    let takesLeft = right >= end
    if (!takesLeft && left < middle) {
      const hint = hints[left]!
      takesLeft = hint < hints[right]! || (hint === hints[right] && breakTie(values[left]!, values[right]!, hint) <= 0)
    }
    const taken = takesLeft ? left++ : right++
    to.hints[out] = hints[taken]!
    to.values[out] = values[taken]!
  }
}
