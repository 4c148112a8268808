import type {Cursor} from '../msgpack/cursor.js'
import {MsgpackError} from '../msgpack/types.js'
import type {Writer} from '../msgpack/writer.js'

/** Replica ids run from 1 to this; component 0 counts the rows that are not replicated. */
export const MAX_REPLICA_ID = 31

/** The rows of one replica from `from` to `to`, both included. */
export interface LsnRange {
  replicaId: number
  from: number
  to: number
}

/** The last LSN of each replica. A component that is absent counts as 0. */
export class Vclock {
  private readonly lsns = new Float64Array(MAX_REPLICA_ID + 1)

  constructor(entries: Iterable<readonly [number, number]> = []) {
    for (const [replicaId, lsn] of entries) this.set(replicaId, lsn)
  }

  /** Reads the form `{0: 2, 1: 30}`; undefined if the text is anything else. */
  static parse(text: string): Vclock | undefined {
    const inner = /^\s*\{(.*)\}\s*$/.exec(text)?.[1]
    if (inner === undefined) return undefined
    const vclock = new Vclock()
    for (const component of inner.split(',').filter((part) => part.trim() !== '')) {
      const match = /^\s*(\d+)\s*:\s*(\d+)\s*$/.exec(component)
      if (!match || Number(match[1]) > MAX_REPLICA_ID || !Number.isSafeInteger(Number(match[2]))) return undefined
      vclock.set(Number(match[1]), Number(match[2]))
    }
    return vclock
  }

  /** Reads a MessagePack map of replica id to LSN. */
  static decode(cursor: Cursor): Vclock {
    const vclock = new Vclock()
    for (let left = cursor.readMapLength(); left > 0; left--) {
      const replicaId = cursor.readUint()
      if (replicaId > MAX_REPLICA_ID) throw new MsgpackError(`replica id ${replicaId} is out of range`, cursor.pos)
      vclock.set(replicaId, cursor.readUint())
    }
    return vclock
  }

  get(replicaId: number): number {
    return this.lsns[replicaId] ?? 0
  }

  set(replicaId: number, lsn: number): this {
    if (replicaId > MAX_REPLICA_ID) throw new RangeError(`replica id ${replicaId} is out of range`)
    this.lsns[replicaId] = lsn
    return this
  }

  /** The components that are not 0, by replica id. */
  entries(): [replicaId: number, lsn: number][] {
    return [...this.lsns.entries()].filter(([, lsn]) => lsn !== 0)
  }

  /** The sum of all components, which names a file. */
  get signature(): number {
    let sum = 0
    for (let replicaId = 0; replicaId <= MAX_REPLICA_ID; replicaId++) sum += this.lsns[replicaId]!
    return sum
  }

  clone(): Vclock {
    return new Vclock().merge(this)
  }

  /** A copy without component 0, as it is sent to other instances. */
  withoutLocal(): Vclock {
    return this.clone().set(0, 0)
  }

  /** Raises each component to that of `other`. */
  merge(other: Vclock): this {
    const {lsns} = this
    for (let replicaId = 0; replicaId <= MAX_REPLICA_ID; replicaId++) {
      if (other.lsns[replicaId]! > lsns[replicaId]!) lsns[replicaId] = other.lsns[replicaId]!
    }
    return this
  }

  /** Whether this has seen every row that `other` has. */
  covers(other: Vclock): boolean {
    return this.lsns.every((lsn, replicaId) => lsn >= other.get(replicaId))
  }

  equals(other: Vclock): boolean {
    return this.covers(other) && other.covers(this)
  }

  /** The rows that `later` has seen and this has not. */
  rangesUpTo(later: Vclock): LsnRange[] {
    return later
      .entries()
      .map(([replicaId, to]) => ({replicaId, from: this.get(replicaId) + 1, to}))
      .filter(({from, to}) => from <= to)
  }

  encode(writer: Writer): void {
    const entries = this.entries()
    writer.mapLength(entries.length)
    for (const [replicaId, lsn] of entries) writer.integer(replicaId).integer(lsn)
  }

  toString(): string {
    const components = this.entries().map(([replicaId, lsn]) => `${replicaId}: ${lsn}`)
    return `{${components.join(', ')}}`
  }

  toJSON(): Record<string, number> {
    return Object.fromEntries(this.entries())
  }
}

/** Words such as "LSN 5 to 9 of replica 1". */
export function describeRanges(ranges: readonly LsnRange[]): string {
  return ranges
    .map(({replicaId, from, to}) => `LSN ${from === to ? from : `${from} to ${to}`} of replica ${replicaId}`)
    .join(', ')
}
