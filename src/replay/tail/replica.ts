import {randomUUID} from 'node:crypto'
import {CtlError} from '../../errors/ctl-error.js'
import {Client, type Frame} from '../../iproto/client.js'
import {Key, RequestType} from '../../iproto/constants.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import {Cursor} from '../../msgpack/cursor.js'
import {Writer} from '../../msgpack/writer.js'
import {decodeBallot, encodeAck, encodePeerRequest, readVclock, versionId} from '../../replication/messages.js'
import {Row} from '../../xlog/row/row.js'
import {Vclock} from '../../xlog/vclock.js'

/** A master drops a replica after four times its `replication_timeout` without an acknowledgement. */
const ACK_INTERVAL_MS = 200
/** An idle master sends a heartbeat every `replication_timeout`, by default a second. */
const SILENCE_LIMIT_MS = 30_000

const FIRST_WITH_ANONYMOUS_REPLICAS = versionId('2.3.1')

/** The first byte of a map of up to 15 pairs; a row header has fewer. */
const FIXMAP = 0x80

/** What a master can send: the rows after `oldest`, up to `current`. */
export interface Holdings {
  oldest: Vclock
  current: Vclock
}

/** One connection to a master as an anonymous replica, of which the master keeps no record. */
export class Replica {
  private readonly row = new Row()
  private readonly rowBytes = new Writer()
  private readonly watchdog: NodeJS.Timeout

  static async connect(uri: Uri): Promise<Replica> {
    const client = await Client.connect(uri)
    const {version} = client.greeting
    if (versionId(version) >= FIRST_WITH_ANONYMOUS_REPLICAS) {
      return new Replica(client)
    }
    client.close()
    throw new CtlError(`${formatUri(uri)} is Tarantool ${version}, and only 2.3.1 and later take anonymous replicas`, [
      'follow its files on its own machine, with `ctl cat --follow`',
    ])
  }

  private constructor(readonly client: Client) {
    this.watchdog = setTimeout(() => client.abort(`silence for ${SILENCE_LIMIT_MS / 1000} s`), SILENCE_LIMIT_MS)
  }

  async holdings(): Promise<Holdings> {
    const {oldestVclock, vclock} = decodeBallot((await this.client.request(RequestType.vote)).body)
    return {oldest: oldestVclock, current: vclock}
  }

  /** Streams all the master's tuples, after telling the vclock at which they stand. A row is valid during its call. */
  async fetchSnapshot(onStart: (vclock: Vclock) => void, onRow: (row: Row) => void): Promise<void> {
    let started = false
    await this.stream(RequestType.fetchSnapshot, undefined, (frame) => {
      if (frame.type !== RequestType.ok) onRow(this.decode(frame))
      else if (started) return true
      else onStart(readVclock(frame.body))
      started = true
      return false
    })
  }

  /** Streams the rows after `start` until `onRow` returns true. It acknowledges `position`, which the caller moves. */
  async subscribe(start: Vclock, position: Vclock, onRow: (row: Row) => boolean, onStart: () => void): Promise<void> {
    const body = encodePeerRequest({instanceUuid: randomUUID(), vclock: start, isAnonymous: true, excludedIds: []})
    let acks: NodeJS.Timeout | undefined
    try {
      await this.stream(RequestType.subscribe, body, (frame) => {
        if (frame.type !== RequestType.ok) return onRow(this.decode(frame))
        if (!acks) onStart()
        acks ??= setInterval(() => this.client.send(encodeAck(position)), ACK_INTERVAL_MS)
        this.client.send(encodeAck(position))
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
