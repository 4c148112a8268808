import type {Vclock} from '../../xlog/vclock.js'
import type {LogConsumer, Retention} from '../wal/retention.js'

/** How long after a start the logs are kept for a registered replica whose position is not known yet. */
const UNKNOWN_POSITION_MS = 4 * 3600 * 1000

/** Keeps the logs that registered replicas still need. */
export class LogHolds {
  private readonly consumers = new Map<string, LogConsumer>()
  private readonly unheard = new Set<string>()

  constructor(private readonly retention: Retention) {}

  /** Positions do not outlive the process, so after a start any replica may need the oldest log. */
  holdForUnknown(uuids: readonly string[]): void {
    if (uuids.length === 0) return
    const oldest = this.retention.oldestPosition()
    for (const uuid of uuids) {
      this.hold(uuid, oldest)
      this.unheard.add(uuid)
    }
    setTimeout(() => [...this.unheard].forEach((uuid) => this.release(uuid)), UNKNOWN_POSITION_MS).unref()
  }

  /** The replica needs the rows after `vclock`. */
  hold(uuid: string, vclock: Vclock): void {
    const {retention} = this
    const consumer = this.consumers.get(uuid) ?? {name: `replica ${uuid}`, vclock}
    const checkpoint = retention.checkpoints[0]?.vclock.withoutLocal()
    const hasCaughtUp = checkpoint && !consumer.vclock.covers(checkpoint) && vclock.covers(checkpoint)
    consumer.vclock = vclock
    this.consumers.set(uuid, consumer)
    this.unheard.delete(uuid)
    retention.consumers.add(consumer)
    if (hasCaughtUp) void retention.collect()
  }

  release(uuid: string): void {
    const consumer = this.consumers.get(uuid)
    if (!consumer) return
    this.consumers.delete(uuid)
    this.unheard.delete(uuid)
    this.retention.consumers.delete(consumer)
    void this.retention.collect()
  }
}
