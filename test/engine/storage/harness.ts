import {Key, RequestType} from '../../../src/iproto/constants.js'
import {
  BoxError,
  Caller,
  Database,
  IteratorType,
  NO_TUPLE,
  Request,
  SystemSpace,
  UserId,
} from '../../../src/engine/storage/index.js'
import {decodeValue} from '../../../src/msgpack/values.js'
import {Writer} from '../../../src/msgpack/writer.js'

export const identity = {
  instanceUuid: '11111111-1111-4111-8111-111111111111',
  replicasetUuid: '22222222-2222-4222-8222-222222222222',
}

/** A value that is MessagePack already. */
export class Raw {
  readonly bytes: Buffer

  constructor(write: (out: Writer) => Writer) {
    this.bytes = write(new Writer()).take()
  }

  toJSON() {
    return `0x${this.bytes.toString('hex')}`
  }
}

function write(out: Writer, value): Writer {
  if (value === null) return out.nil()
  if (value instanceof Raw) return out.raw(value.bytes)
  if (typeof value === 'boolean') return out.boolean(value)
  if (typeof value === 'string') return out.string(value)
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return out.integer(value)
  if (typeof value === 'number') return out.double(value)
  if (Array.isArray(value)) return value.reduce(write, out.arrayLength(value.length))
  const pairs = value instanceof Map ? [...value] : Object.entries(value)
  return pairs.flat().reduce(write, out.mapLength(pairs.length))
}

export function pack(value): Buffer {
  return write(new Writer(), value).take()
}

/** The type and the body of a request, from its fields by name. */
export function message(type: string, fields): [number, Buffer] {
  return [RequestType[type], pack(new Map(Object.entries(fields).map(([name, value]) => [Key[name], value])))]
}

/** A small seeded generator (mulberry32), for workloads too long to be worth shrinking. */
export function randomSource(seed: number) {
  let state = seed
  const below = (limit: number) => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit
  }
  const pick = (choices) => choices[below(choices.length)]
  const times = (count: number, make) => Array.from({length: count}, (_, i) => make(i))
  return {below, pick, times}
}

export function seeds(defaultCount: number): number[] {
  return Array.from({length: Number(process.env.CTL_TEST_ROUNDS ?? defaultCount)}, (_, i) => i + 1)
}

/** A new database, driven with plain values. */
export class TestDatabase {
  readonly db = new Database()
  readonly caller = new Caller(UserId.admin)
  private nextSpaceId = 512

  constructor() {
    this.db.recovery.bootstrap(identity)
    this.db.recovery.finish()
  }

  /** Each index is `[type, options, parts]`. */
  createSpace(indexes, options = {}): number {
    const id = this.nextSpaceId++
    this.change('insert', {spaceId: SystemSpace.space, tuple: [id, UserId.admin, `s${id}`, 'memtx', 0, options, []]})
    indexes.forEach((index, iid) =>
      this.change('insert', {spaceId: SystemSpace.index, tuple: [id, iid, `i${iid}`, ...index]}),
    )
    return id
  }

  /** Commits, unless a transaction is open; `onDone` hears of an outcome that comes later. */
  execute(type: number, body: Buffer, onDone = () => {}): Buffer[] {
    const {db, caller} = this
    const result = db.execute(caller, new Request().decode(type, body, 0, body.length))
    const tuples = result === NO_TUPLE ? [] : [Buffer.from(db.tuples.view(result))]
    if (db.needsCommit(caller)) db.commit(caller, onDone)
    return tuples
  }

  change(type: string, fields, onDone?) {
    return this.execute(...message(type, fields), onDone).map(decodeValue)[0]
  }

  /** The code of the error that a change fails with, if it does. */
  attempt(type: string, fields): number | undefined {
    try {
      this.change(type, fields)
      return undefined
    } catch (error) {
      if (error instanceof BoxError) return error.code
      throw error
    }
  }

  selectRaw({spaceId, indexId = 0, iterator = IteratorType.ALL, key = [], offset = 0, limit = Infinity}): Buffer[] {
    return this.db
      .select(this.caller, spaceId, indexId, iterator, pack(key), 0, offset, limit)
      .map((ref) => this.db.tuples.view(ref))
  }

  select(query) {
    return this.selectRaw(query).map(decodeValue)
  }

  /** A function that gives the next tuple, or undefined. */
  iterate({spaceId, indexId = 0, iterator = IteratorType.ALL, key = []}) {
    const tuples = this.db.iterate(this.caller, spaceId, indexId, iterator, pack(key), 0)
    return () => {
      const ref = tuples.next()
      return ref === NO_TUPLE ? undefined : decodeValue(this.db.tuples.view(ref))
    }
  }
}
