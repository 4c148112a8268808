interface Entry<T> {
  readonly priority: number
  readonly arrival: number
  readonly item: T
}

function precedes<T>(a: Entry<T>, b: Entry<T>): boolean {
  return a.priority < b.priority || (a.priority === b.priority && a.arrival < b.arrival)
}

/** A priority queue in which equals leave in the order of their arrival. */
export class MinHeap<T> {
  private readonly entries: Entry<T>[] = []
  private arrivals = 0

  push(priority: number, item: T): void {
    const {entries} = this
    const entry = {priority, arrival: this.arrivals++, item}
    let at = entries.length
    for (; at > 0 && precedes(entry, entries[(at - 1) >> 1]!); at = (at - 1) >> 1) entries[at] = entries[(at - 1) >> 1]!
    entries[at] = entry
  }

  pop(): T | undefined {
    const {entries} = this
    const top = entries[0]
    const last = entries.pop()
    if (!last || last === top) return top?.item
    let at = 0
    for (let child = 1; child < entries.length; at = child, child = 2 * at + 1) {
      if (child + 1 < entries.length && precedes(entries[child + 1]!, entries[child]!)) child++
      if (!precedes(entries[child]!, last)) break
      entries[at] = entries[child]!
    }
    entries[at] = last
    return top!.item
  }
}
