/** What `net_msg_max` bounds: the requests of all clients that were read and are not answered yet. */
export class WorkLimit {
  inFlight = 0
  private max = Infinity
  /** In order of arrival, so that no connection is starved. */
  private readonly waiters = new Set<() => void>()
  private isWakeDue = false

  get isReached(): boolean {
    return this.inFlight >= this.max
  }

  setMax(max: number): void {
    this.max = max
    this.scheduleWake()
  }

  /** Calls `proceed` once there is room. */
  wait(proceed: () => void): void {
    this.waiters.add(proceed)
  }

  release(): void {
    this.inFlight--
    if (this.waiters.size > 0) this.scheduleWake()
  }

  private scheduleWake(): void {
    if (this.isWakeDue) return
    this.isWakeDue = true
    process.nextTick(this.wake)
  }

  private readonly wake = (): void => {
    this.isWakeDue = false
    for (const proceed of [...this.waiters]) {
      if (this.isReached) return
      this.waiters.delete(proceed)
      proceed()
    }
  }
}
