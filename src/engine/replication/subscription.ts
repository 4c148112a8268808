import type {Client, Frame} from '../../iproto/client.js'
import {Key, RequestType} from '../../iproto/constants.js'
import {encodeAck, encodePeerRequest, readText, readVclock, type PeerRequest} from '../../replication/messages.js'
import {Row} from '../../xlog/row/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {boxError} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import {Applier} from './applier.js'
import {Heartbeat} from './heartbeat.js'
import type {Member} from './member.js'

/** With this many transactions waiting for the log, the master's next rows stay in the socket. */
const MAX_BACKLOG = 20_000

export interface SubscriptionEvents {
  onAccepted(): void
  /** The replica has caught up with where the master was at the start, and lags no more than is allowed. */
  onSynced(): void
  /** A row could not be applied or logged. The subscription ends with this error. */
  onFailure(error: unknown): void
}

/** The replica's side of one SUBSCRIBE. */
export class Subscription {
  /** The age of the latest row or heartbeat when it came. */
  lagSeconds = Infinity
  private readonly row = new Row()
  private readonly applier: Applier
  private readonly heartbeat: Heartbeat
  /** Where the master was at the start; undefined before that is known, and after it is reached. */
  private goal: Vclock | undefined
  private isAccepted = false
  private isAckDue = false

  constructor(
    private readonly member: Member,
    private readonly wal: WriteAheadLog,
    private readonly client: Client,
    private readonly events: SubscriptionEvents,
  ) {
    this.applier = new Applier(member, wal, {
      onProgress: this.scheduleAck,
      onFailure: (error) => events.onFailure(error),
    })
    this.heartbeat = new Heartbeat(() => member.config().replication_timeout, {
      onBeat: this.scheduleAck,
      onSilence: () => client.abort('timed out'),
    })
  }

  get idleSeconds(): number {
    return this.heartbeat.idleSeconds
  }

  /** It ends only by throwing. */
  async run(request: PeerRequest): Promise<void> {
    const body = encodePeerRequest(request, this.member.db.schema.replicasetUuid)
    try {
      await this.client.stream(RequestType.subscribe, body, (frame) => {
        this.receive(frame)
        return false
      })
    } finally {
      this.close()
    }
  }

  /** From here on it applies nothing, not even what has arrived. */
  close(): void {
    this.heartbeat.stop()
    this.applier.close()
  }

  private receive(frame: Frame): void {
    this.heartbeat.hear()
    if (!this.isAccepted) return this.accept(frame.body)
    const row = this.row.decode(frame.bytes)
    if (row.timestamp !== 0) this.lagSeconds = Date.now() / 1000 - row.timestamp
    // Later versions tell of elections even where there are none.
    if (row.type === RequestType.ok || row.lsn === 0) return this.scheduleAck()
    this.applier.receive(row)
    if (this.applier.backlog >= MAX_BACKLOG) this.client.pause()
  }

  private accept(body: Buffer): void {
    const [own, masters] = [this.member.db.schema.replicasetUuid, readText(body, Key.replicasetUuid)]
    if (masters !== undefined && masters !== own) throw boxError('REPLICASET_UUID_MISMATCH', own ?? '', masters)
    this.isAccepted = true
    this.goal = readVclock(body)
    this.events.onAccepted()
  }

  private readonly scheduleAck = (): void => {
    if (this.isAckDue || !this.isAccepted) return
    this.isAckDue = true
    setImmediate(this.acknowledge)
  }

  private readonly acknowledge = (): void => {
    const {client, goal, wal} = this
    this.isAckDue = false
    client.send(encodeAck(wal.vclock))
    if (this.applier.backlog < MAX_BACKLOG) client.resume()
    // The silence is then this side's doing.
    else this.heartbeat.hear()
    if (!goal || !wal.vclock.covers(goal) || this.lagSeconds > this.member.config().replication_sync_lag) return
    this.goal = undefined
    this.events.onSynced()
  }
}
