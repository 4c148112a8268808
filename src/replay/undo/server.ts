import type {Channel} from '../../console/channel.js'
import {changeOf, writeChange} from '../../iproto/change-batch.js'
import {loadSessionModule, type ModuleCall} from '../../iproto/session-module.js'
import {Cursor} from '../../msgpack/cursor.js'
import {itemsOf} from '../../msgpack/items.js'
import {decodeValue, encodeValue} from '../../msgpack/values.js'
import {Writer} from '../../msgpack/writer.js'
import {RowType} from '../../xlog/row/types.js'
import {Vclock} from '../../xlog/vclock.js'
import type {ConflictPolicy} from '../target/sink.js'
import {pack, unpack, type Packed} from './ledger.js'
import writerSource from './writer.lua'

/** The target serves no one else during a call, which at this size takes some tens of milliseconds. */
export const BATCH = {tuples: 10_000, bytes: 4 * 2 ** 20}

type Components = [replicaId: number, lsn: number][]

export interface ServerFacts {
  uuid: string
  replicaSet: string
  replicaId: number
  isReadOnly: boolean
  keepsLog: boolean
  vclock: Components
  /** Of its snapshots, xlogs and vinyl files. */
  folders: string[]
}

/** Gives a key the tuple `wanted`, if it has `expected`. */
export interface Write {
  spaceId: number
  key: Packed
  expected: Packed
  wanted: Packed
  /** Whether it only makes room, and a later write of its transaction gives the key its tuple. */
  makesRoom?: boolean
}

export interface WriteOutcome {
  /** By the place of their write, the tuples that were not as expected. */
  stale: Map<number, Packed>
  refused: [place: number, reason: string][]
  /** The names of the spaces whose Lua triggers were kept from running. */
  silenced: string[]
  /** Undefined if it was rolled back. Other writers' rows may lie between the two vclocks too. */
  commit: {before: Vclock; after: Vclock; rows: number; first: Write; last: Write} | undefined
}

const putPacked = (out: Writer, packed: Packed) => out.stringLength(packed.length).latin1(packed)

function readPlaces(encoded: Buffer): Map<number, Packed> {
  const cursor = new Cursor(encoded)
  const readPlace = () => (cursor.readArrayLength(), [cursor.readUint(), pack(cursor.readBytes())] as const)
  return new Map(Array.from({length: cursor.readArrayLength()}, readPlace))
}

/** The target of an undo, through writer.lua. */
export class UndoServer {
  static async open(channel: Channel): Promise<UndoServer> {
    return new UndoServer(await loadSessionModule(channel, writerSource))
  }

  private constructor(private readonly call: ModuleCall) {}

  async describe(): Promise<ServerFacts> {
    return decodeValue(await this.call('describe', encodeValue([]))) as ServerFacts
  }

  /** The tuple that each key has in an index. Only those that are not as guessed have to be sent back. */
  async read(spaceId: number, indexId: number, guesses: readonly [key: Packed, tuple: Packed][]): Promise<Packed[]> {
    const tuples: Packed[] = []
    while (tuples.length < guesses.length) {
      const [start, items] = [tuples.length, new Writer()]
      do {
        const [key, tuple] = guesses[tuples.length]!
        putPacked(putPacked(items, key), tuple)
        tuples.push(tuple)
      } while (tuples.length < Math.min(guesses.length, start + BATCH.tuples) && items.pos < BATCH.bytes)
      const args = new Writer().arrayLength(3).integer(spaceId).integer(indexId)
      args.arrayLength((tuples.length - start) * 2).raw(items.view())
      for (const [place, tuple] of readPlaces(await this.call('compare', args.view()))) tuples[start + place] = tuple
    }
    return tuples
  }

  /** Makes a dropped space again, and gives its id. */
  async makeSpace(definition: Buffer): Promise<number> {
    const parts = itemsOf(definition).map(itemsOf)
    const args = new Writer().arrayLength(1).arrayLength(parts.length)
    for (const [systemSpace, tuple, field] of parts) args.arrayLength(3).raw(systemSpace!).string(tuple!).raw(field!)
    return decodeValue(await this.call('make_space', args.view())) as number
  }

  /** Checks and writes in one transaction. A refused write rolls all of it back, and under `stop` so does a stale one. */
  async write(writes: readonly Write[], onConflict: ConflictPolicy): Promise<WriteOutcome> {
    const [args, change] = [new Writer().arrayLength(2).arrayLength(writes.length), new Writer()]
    for (const {spaceId, key, expected, wanted, makesRoom = false} of writes) {
      writeChange(change.reset(), changeOf(wanted ? RowType.replace : RowType.delete, spaceId, unpack(wanted || key)))
      putPacked(putPacked(args.arrayLength(5).integer(spaceId), key), expected)
        .string(change.view())
        .boolean(makesRoom)
    }
    const [stale, rest] = itemsOf(await this.call('write', args.string(onConflict).view()))
    const {refused, silenced, before, after, made, first, last} = decodeValue(rest!) as Omit<WriteOutcome, 'stale'> & {
      before?: Components
      after?: Components
    } & Record<'made' | 'first' | 'last', number>
    const commit = after && {
      before: new Vclock(before),
      after: new Vclock(after),
      rows: made,
      first: writes[first]!,
      last: writes[last]!,
    }
    return {stale: readPlaces(stale!), refused, silenced, commit}
  }
}
