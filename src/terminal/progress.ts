import type {Progress} from '../system/progress.js'
import {paint, warn} from './output.js'

export type {Progress}

const REDRAW_INTERVAL_MS = 100
const BAR_COLUMNS = 20
const CLEAR_LINE = '\r\x1b[K'

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`
}

/** One line on stderr, redrawn in place. It shows nothing off a terminal, nor for work that ends at once. */
class ProgressBar implements Progress {
  private readonly enabled = process.stderr.isTTY && process.env.TERM !== 'dumb'
  private step = ''
  private stepStartedMs = 0
  private drawnMs = performance.now()
  private visible = false

  update(step: string, done: number, total: number): void {
    if (!this.enabled) return
    const nowMs = performance.now()
    if (step !== this.step) [this.step, this.stepStartedMs] = [step, nowMs]
    if (nowMs - this.drawnMs < REDRAW_INTERVAL_MS) return
    this.drawnMs = nowMs
    this.draw(total > 0 ? Math.min(1, done / total) : 0, (nowMs - this.stepStartedMs) / 1000)
  }

  warn(message: string): void {
    this.clear()
    warn(message)
  }

  clear(): void {
    if (this.visible) process.stderr.write(CLEAR_LINE)
    this.visible = false
  }

  private draw(share: number, elapsedSeconds: number): void {
    const filled = Math.round(share * BAR_COLUMNS)
    const bar = `[${'#'.repeat(filled).padEnd(BAR_COLUMNS, '.')}]`
    const left =
      elapsedSeconds >= 1 && share > 0 ? `, ${formatDuration((elapsedSeconds * (1 - share)) / share)} left` : ''
    // A line that wraps could not be redrawn.
    const line = `${this.step} ${bar} ${Math.floor(share * 100)}%${left}`.slice(0, (process.stderr.columns || 80) - 1)
    process.stderr.write(CLEAR_LINE + line.replace(bar, paint.stderr.cyan(bar)))
    this.visible = true
  }
}

/** Runs `work` with a progress bar, which is gone when it ends. */
export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  const progress = new ProgressBar()
  try {
    return await work(progress)
  } finally {
    progress.clear()
  }
}
