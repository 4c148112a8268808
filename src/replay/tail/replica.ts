import {Client, type Frame} from '../../iproto/client.js'
import {Key, RequestType} from '../../iproto/constants.js'
import type {Uri} from '../../iproto/uri.js'
import {Cursor} from '../../msgpack/cursor.js'
import {Writer} from '../../msgpack/writer.js'
import {readMasterSchema} from '../../replication/master-schema.js'
import {
  decodeBallot,
  encodeAck,
  encodeFetchRequest,
  encodePeerRequest,
  readVclock,
  versionId,
} from '../../replication/messages.js'
import {Row} from '../../xlog/row/row.js'
import {Vclock} from '../../xlog/vclock.js'
import {takesAnonymous, type Membership} from './membership.js'

/** A master drops a replica after four times its `replication_timeout` without an acknowledgement. */
const ACK_INTERVAL_MS = 200
/** An idle master sends a heartbeat every `replication_timeout`, by default a second. */
const SILENCE_LIMIT_MS = 30_000

/** The first byte of a map of up to 15 pairs; a row header has fewer. */
const FIXMAP = 0x80

/** What a master can send: the rows after `oldest`, up to `current`. */
export interface Holdings {
  oldest: Vclock
  current: Vclock
}

/** One connection to a master as its replica. */
export class Replica {
  private readonly row = new Row()
  private readonly rowBytes = new Writer()
  private readonly watchdog: NodeJS.Timeout

  static async connect(uri: Uri, membership: Membership): Promise<Replica> {
    return new Replica(await Client.connect(uri), membership)
  }

  private constructor(
    readonly client: Client,
    private readonly membership: Membership,
  ) {
    this.watchdog = setTimeout(() => client.abort(`silence for ${SILENCE_LIMIT_MS / 1000} s`), SILENCE_LIMIT_MS)
  }

  /** Whether the master may have synchronous spaces, and not mark the rows that wait for a quorum. */
  get hasUnmarkedRows(): boolean {
    return this.isVersionWithin('2.5.0', '2.8.1')
  }

  async holdings(): Promise<Holdings> {
    const {oldestVclock, vclock} = decodeBallot((await this.client.request(RequestType.vote)).body)
    return {oldest: oldestVclock, current: vclock}
  }

  /**
   * Streams the master's state, after telling the vclock at which it stands: its term and its leader, if it has such
   * things, and all its tuples. A row is valid during its call.
   */
  async fetchSnapshot(onStart: (vclock: Vclock) => void, onRow: (row: Row) => void): Promise<void> {
    const joins = !takesAnonymous(this.client)
    const [type, body] = joins
      ? [RequestType.join, encodePeerRequest(this.request(new Vclock()))]
      : [RequestType.fetchSnapshot, encodeFetchRequest()]
    // A position comes before the tuples, after them, and for a JOIN after rows that the subscription brings again.
    let positionCount = 0
    if (joins) this.membership.expectRegistration(this.client)
    await this.stream(type, body, (frame) => {
      if (frame.type !== RequestType.ok) {
        if (positionCount === 1 && frame.body.length > 0) onRow(this.decode(frame))
      } else if (++positionCount === 1) onStart(readVclock(frame.body))
      return positionCount === (joins ? 3 : 2)
    })
  }

  /** Streams the rows after `start` until `onRow` returns true. It acknowledges `position`, which the caller moves. */
  async subscribe(start: Vclock, position: Vclock, onRow: (row: Row) => boolean, onStart: () => void): Promise<void> {
    const {client, membership} = this
    const {replicasetUuid} = await readMasterSchema(client)
    await membership.enter(client)
    // Tarantool 2.6 counts even an anonymous replica towards a quorum, and no row must commit on the word of a tail.
    const acknowledged = this.isVersionWithin('2.5.0', '2.11.0') ? new Vclock() : position
    let acks: NodeJS.Timeout | undefined
    try {
      await this.stream(RequestType.subscribe, encodePeerRequest(this.request(start), replicasetUuid), (frame) => {
        if (frame.type !== RequestType.ok) return onRow(this.decode(frame))
        if (!acks) {
          membership.subscribed()
          onStart()
        }
        acks ??= setInterval(() => client.send(encodeAck(acknowledged)), ACK_INTERVAL_MS)
        client.send(encodeAck(acknowledged))
        return false
      })
    } finally {
      clearInterval(acks)
    }
  }

  close(): void {
    clearTimeout(this.watchdog)
    this.client.close()
  }

  private isVersionWithin(first: string, beyond: string): boolean {
    const version = versionId(this.client.greeting.version)
    return version >= versionId(first) && version < versionId(beyond)
  }

  private request(vclock: Vclock) {
    return {instanceUuid: this.membership.uuid, vclock, isAnonymous: takesAnonymous(this.client), excludedIds: []}
  }

  private stream(type: number, body: Buffer | undefined, onFrame: (frame: Frame) => boolean): Promise<Frame> {
    return this.client.stream(type, body, (frame) => {
      this.watchdog.refresh()
      return onFrame(frame)
    })
  }

  /** The id of our request is in every frame, and must not pass for a part of the master's row. */
  private decode({bytes, body}: Frame): Row {
    const header = new Cursor(bytes)
    const out = this.rowBytes.reset().byte(0)
    let pairs = 0
    for (let left = header.readMapLength(); left > 0; left--) {
      const start = header.pos
      const key = header.readUint()
      header.skip()
      if (key === Key.sync) continue
      out.raw(bytes, start, header.pos)
      pairs++
    }
    out.bytes[0] = FIXMAP | pairs
    return this.row.decode(out.raw(body).bytes, 0, out.pos)
  }
}
