const SHOWN_RANGES = 5
/** The statuses in which a shard owns a bucket, and those of one that it has given away. All others are in transit. */
const [OWNED, GONE] = [new Set(['active', 'pinned']), new Set(['sent', 'garbage'])]

export interface Shard {
  name: string
  /** The status of each bucket, by id. */
  buckets: Map<number, string>
}

export interface Census {
  bucketCount: number
  /** How many buckets each shard owns, by name. */
  shards: Record<string, number>
  missing: number[]
  /** In words; none if each bucket is owned exactly once. */
  faults: string[]
}

export function rangesOf(ids: number[]): [from: number, to: number][] {
  const ranges: [from: number, to: number][] = []
  for (const id of [...new Set(ids)].sort((a, b) => a - b)) {
    const last = ranges.at(-1)
    if (last?.[1] === id - 1) last[1] = id
    else ranges.push([id, id])
  }
  return ranges
}

/** Such as "buckets 1-100, 250". */
export function describeBuckets(ids: number[]): string {
  const ranges = rangesOf(ids)
  const shown = ranges.slice(0, SHOWN_RANGES).map(([from, to]) => (from === to ? from : `${from}-${to}`))
  return `bucket${ids.length === 1 ? '' : 's'} ${shown.join(', ')}${ranges.length > SHOWN_RANGES ? ' and more' : ''}`
}

/** Checks that the shards own each of the buckets 1 to `bucketCount` exactly once; by default, to the highest. */
export function takeCensus(shards: Shard[], bucketCount?: number): Census {
  const owners = new Map<number, string[]>()
  const faults = new Map<string, number[]>()
  const add = <Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item) =>
    lists.get(key)?.push(item) ?? lists.set(key, [item])
  let highest = 0
  for (const {name, buckets} of shards) {
    for (const [id, status] of buckets) {
      highest = Math.max(highest, id)
      if (OWNED.has(status)) add(owners, id, name)
      else if (!GONE.has(status)) add(faults, `in transit on ${name}`, id)
    }
  }
  const count = bucketCount ?? highest
  const owned = Object.fromEntries(shards.map(({name}) => [name, 0]))
  for (const [id, names] of owners) {
    for (const name of names) owned[name]!++
    if (names.length > 1) add(faults, `on both ${names.join(' and ')}`, id)
    if (id < 1 || id > count) add(faults, `outside bucket_count (${count})`, id)
  }
  const missing = Array.from({length: count}, (_, at) => at + 1).filter((id) => !owners.has(id))
  if (missing.length > 0) faults.set('on no shard', missing)
  return {
    bucketCount: count,
    shards: owned,
    missing,
    faults: [...faults].map(([fault, ids]) => `${describeBuckets(ids)} ${ids.length === 1 ? 'is' : 'are'} ${fault}`),
  }
}
