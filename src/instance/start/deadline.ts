import type {Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import type {Phase} from './launch.js'

/** How long each phase may last when the user sets no limit. A recovery takes what it takes. */
const PATIENCE_MS: Record<Phase, number> = {engine: 60_000, unconfigured: 15_000, recovery: Infinity, script: 60_000}

export const PHASE_ACTIVITY: Record<Phase, string> = {
  engine: 'its engine is starting',
  unconfigured: 'its script has not called box.cfg',
  recovery: 'it is loading',
  script: 'its script has neither ended nor gone idle',
}

/** The limit on waiting for a start. Reaching it ends the waiting and nothing else. */
export class StartDeadline {
  private readonly startedAt = performance.now()
  private phase: Phase | undefined
  private phaseStartedAt = 0

  /** `timeoutMs` is for the whole start; undefined gives each phase its own. */
  constructor(
    private readonly instance: Instance,
    private readonly timeoutMs: number | undefined,
  ) {}

  get elapsedMs(): number {
    return performance.now() - this.startedAt
  }

  /** Throws if the time is up. */
  check(phase: Phase, pid: number | undefined, activity = PHASE_ACTIVITY[phase]): void {
    const {elapsedMs} = this
    if (phase !== this.phase) [this.phase, this.phaseStartedAt] = [phase, elapsedMs]
    if (elapsedMs < (this.timeoutMs ?? this.phaseStartedAt + PATIENCE_MS[phase])) return
    const {name} = this.instance
    const waited = `${Number((elapsedMs / 1000).toFixed(1))} s`
    throw new CtlError(
      `stopped waiting after ${waited}: ${activity}, and it was left running (pid ${pid ?? 'unknown'})`,
      [
        `follow it with \`ctl log -f ${name}\`, or wait on with \`ctl start --timeout 600 ${name}\``,
        `end it with \`ctl stop ${name}\``,
      ],
    )
  }
}
