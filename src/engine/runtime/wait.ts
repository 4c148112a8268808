import type {HostFunction} from '../../lua/lua.js'
import {startTimer, stopTimer, type Timer} from './timers.js'

export interface WaitOptions {
  timeoutSeconds?: number
  /** Gives the results after a timeout; without it there are none. */
  onTimeout?: HostFunction
  /** Whether `fiber:cancel()` ends the wait with an error. The default is true. */
  cancellable?: boolean
  /** Whether a fiber that has been told of its cancellation may still begin this wait, to clean up. */
  mayFollowCancel?: boolean
  /** Whether `fiber:wakeup()` ends the wait, with no results. */
  wakeable?: boolean
}

/** One suspension of a fiber. The first thing to end it wins; the others do nothing. */
export class Wait {
  isOver = false
  wasInterrupted = false
  /** Finishes the host function in which the fiber parked. */
  finish: HostFunction | undefined
  private timer: Timer | undefined
  private abandon: unknown

  constructor(
    readonly options: WaitOptions,
    private readonly onOver: () => void,
  ) {}

  begin(start: (wait: Wait) => unknown): void {
    this.abandon = start(this)
    const {timeoutSeconds = Infinity, onTimeout} = this.options
    if (timeoutSeconds < Infinity && !this.isOver) this.timer = startTimer(timeoutSeconds, () => this.giveUp(onTimeout))
  }

  /** `finish` runs on the fiber, with the parked function's arguments still on the stack, and gives its results. */
  wake(finish?: HostFunction): void {
    if (this.isOver) return
    this.isOver = true
    if (this.timer) stopTimer(this.timer)
    this.finish = finish
    this.onOver()
  }

  /** Wakes the fiber to raise an error. */
  fail(error: unknown): void {
    this.wake(() => {
      throw error
    })
  }

  /** Ends the wait on behalf of another fiber. */
  interrupt(): void {
    this.wasInterrupted ||= !this.isOver
    this.giveUp()
  }

  private giveUp(finish?: HostFunction): void {
    if (this.isOver) return
    this.wake(finish)
    if (typeof this.abandon === 'function') (this.abandon as () => void)()
  }
}
