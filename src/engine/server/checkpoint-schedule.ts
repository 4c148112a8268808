import {messageOf} from '../../errors/ctl-error.js'
import {MAX_TIMER_MS} from '../common/timer-limit.js'
import {log} from '../log/logger.js'
import type {DataStore} from '../wal/data-store.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'

/** Takes the checkpoints that no script asks for: by the clock, by the size of the log, and on a signal. */
export class CheckpointSchedule {
  thresholdBytes = Infinity
  private intervalMs = 0
  private timer: NodeJS.Timeout | undefined

  constructor(
    private readonly store: DataStore,
    private readonly wal: WriteAheadLog,
  ) {
    wal.watchers.add(() => this.checkThreshold())
  }

  /** 0 turns the clock off. */
  setInterval(seconds: number): void {
    if (seconds * 1000 === this.intervalMs) return
    this.intervalMs = seconds * 1000
    clearTimeout(this.timer)
    // The first wait is up to twice as long, so that servers that start together do not all write together.
    if (seconds > 0) this.schedule(this.intervalMs + Math.floor(Math.random() * seconds) * 1000)
  }

  /** Starts a checkpoint; a failure goes to the log. */
  trigger(): void {
    this.store.checkpoint().catch((error: unknown) => log.error(`cannot take a snapshot: ${messageOf(error)}`))
  }

  private schedule(delayMs: number): void {
    log.info(`scheduled next checkpoint for ${new Date(Date.now() + delayMs).toString().slice(0, 24)}`)
    this.wait(delayMs)
  }

  private wait(delayMs: number): void {
    const fire = (): void => {
      if (delayMs > MAX_TIMER_MS) return this.wait(delayMs - MAX_TIMER_MS)
      this.schedule(this.intervalMs)
      if (!this.store.isCheckpointing) this.trigger()
    }
    this.timer = setTimeout(fire, Math.min(delayMs, MAX_TIMER_MS)).unref()
  }

  private checkThreshold(): void {
    if (this.wal.bytesSinceCheckpoint <= this.thresholdBytes || this.store.isCheckpointing) return
    log.info('WAL threshold exceeded, triggering checkpoint')
    this.trigger()
  }
}
