import {UsageError} from '../../errors/ctl-error.js'
import {MAX_REPLICA_ID, type LsnRange} from '../../xlog/vclock.js'

/** Reads the value of `--lsns`, such as `1:1200-1450,1:1460-1500`. */
export function parseRanges(text: string): LsnRange[] {
  return text.split(',').map((part) => {
    const [replicaId = NaN, from = NaN, to = NaN] = /^(\d+):(\d+)-(\d+)$/.exec(part)?.slice(1).map(Number) ?? []
    if (replicaId <= MAX_REPLICA_ID && from <= to) return {replicaId, from, to}
    throw new UsageError(`--lsns ${part} is not a range`, ['write REPLICA:FIRST-LAST, as in 1:1200-1450'])
  })
}

/** The flags that choose just these rows. */
export function flagsFor(ranges: readonly LsnRange[]): Record<string, string | number> {
  if (ranges.length > 1) return {lsns: ranges.map(({replicaId, from, to}) => `${replicaId}:${from}-${to}`).join(',')}
  const {replicaId: replica, from, to} = ranges[0]!
  return {replica, from, to}
}
