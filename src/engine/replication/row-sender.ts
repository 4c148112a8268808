import type {XlogFollower} from '../../history/xlog-follower.js'
import {Key} from '../../iproto/constants.js'
import {beginFrame, endFrame} from '../../iproto/frames.js'
import {BARE_HEADER} from '../../replication/messages.js'
import {writeRowHeader, type Row, type RowHeader} from '../../xlog/row/row.js'
import {LOCAL_GROUP, RowType} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {PeerChannel} from '../net/peer-channel.js'
import type {ReadView, TupleStore} from '../storage/index.js'
import type {DataStore} from '../wal/data-store.js'

const SLICE_BYTES = 64 * 1024
const SLICE_ROWS = 2000

/** Sends every tuple of a view, except those of local spaces. */
export async function sendTuples(channel: PeerChannel, sync: number, view: ReadView, store: TupleStore): Promise<void> {
  const header = {...BARE_HEADER, type: RowType.insert, sync}
  for (const {spaceId, tuples} of view.spaces.filter((space) => !space.isLocal)) {
    for (let next = 0; next < tuples.length; next++) {
      const {out} = channel
      const mark = beginFrame(out)
      writeRowHeader(out, header)
      store.writeTo(out.mapLength(2).byte(Key.spaceId).integer(spaceId).byte(Key.tuple), tuples[next]!)
      endFrame(out, mark)
      if (out.pos >= SLICE_BYTES) await channel.drain()
    }
  }
}

/** Sends a replica the committed rows that it lacks, reading them back from the logs. */
export class RowSender {
  sentCount = 0
  private readonly follower: XlogFollower
  private readonly header: RowHeader

  /**
   * It throws if the logs no longer have the rows after `held`.
   * @param wants Whether the replica is to get a row that it does not hold.
   */
  constructor(
    private readonly channel: PeerChannel,
    sync: number,
    store: DataStore,
    private readonly held: Vclock,
    private readonly wants: (row: Row) => boolean = () => true,
  ) {
    this.follower = store.followLogs(held)
    this.header = {...BARE_HEADER, sync}
  }

  /** Returns once the rows up to `target` are with the socket. */
  async sendUpTo(target: Vclock): Promise<void> {
    const {channel, follower} = this
    const end = target.signature
    let count = 0
    while (follower.position.signature < end) {
      const row = follower.next()
      if (!row) break
      if (row.replicaId !== 0 && row.lsn > this.held.get(row.replicaId) && this.wants(row)) this.send(row)
      if (++count % SLICE_ROWS === 0 || channel.out.pos >= SLICE_BYTES) await channel.drain()
    }
    channel.flush()
  }

  /** Whether the rows sent so far end with a whole transaction. */
  get isBetweenTransactions(): boolean {
    return this.header.isCommit !== false
  }

  close(): void {
    this.follower.close()
  }

  private send(row: Row): void {
    const {header} = this
    const {out} = this.channel
    // Before Tarantool 2.4, a local row took an LSN of the instance, which the replica must count too.
    const isBlanked = row.groupId === LOCAL_GROUP
    header.type = isBlanked ? RowType.nop : row.type
    header.replicaId = row.replicaId
    header.lsn = row.lsn
    header.timestamp = row.timestamp
    header.tsn = row.tsn
    header.isCommit = row.isCommit
    const mark = beginFrame(out)
    writeRowHeader(out, header)
    if (!isBlanked) out.raw(row.bytes, row.bodyStart, row.end)
    endFrame(out, mark)
    this.sentCount++
  }
}
