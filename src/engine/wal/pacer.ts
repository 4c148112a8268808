import {setImmediate} from 'node:timers/promises'

/** For each millisecond that other work takes, background work earns this much. */
const SHARE = 1 / 6
/** However long the others took, they wait no longer than this in return. */
const MAX_CREDIT_MS = 20
/** A turn of the event loop that is shorter than this had nothing else to do. */
const IDLE_TURN_MS = 0.05

/** Lets background work have all of an idle event loop, and a fixed share of a busy one. */
export class Pacer {
  private creditMs = 0

  /** Call it after each step, with the time that the step took. */
  async giveWay(spentMs: number): Promise<void> {
    this.creditMs -= spentMs
    while (this.creditMs < 0) {
      const beforeMs = performance.now()
      await setImmediate()
      const turnMs = performance.now() - beforeMs
      this.creditMs = turnMs < IDLE_TURN_MS ? 0 : Math.min(this.creditMs + turnMs * SHARE, MAX_CREDIT_MS)
    }
  }
}
