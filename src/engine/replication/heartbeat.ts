import {MAX_TIMER_MS} from '../common/timer-limit.js'

/** A peer that is silent for this many times `replication_timeout` is taken to be gone. */
const SILENT_BEATS = 4

/** Beats once in each `replication_timeout`, and notices a peer's silence. */
export class Heartbeat {
  private heardMs = performance.now()
  private timer: NodeJS.Timeout | undefined

  constructor(
    private readonly timeoutSeconds: () => number,
    private readonly handlers: {onBeat(): void; onSilence(): void},
  ) {
    this.schedule()
  }

  get idleSeconds(): number {
    return (performance.now() - this.heardMs) / 1000
  }

  hear(): void {
    this.heardMs = performance.now()
  }

  stop(): void {
    clearTimeout(this.timer)
    this.timer = undefined
  }

  private schedule(): void {
    // After a long fiber, timers come first: let the sockets be read before the peer is blamed.
    this.timer = setTimeout(() => setImmediate(this.beat), Math.min(this.timeoutSeconds() * 1000, MAX_TIMER_MS))
  }

  private readonly beat = (): void => {
    if (!this.timer) return
    if (this.idleSeconds > SILENT_BEATS * this.timeoutSeconds()) return this.handlers.onSilence()
    this.schedule()
    this.handlers.onBeat()
  }
}
