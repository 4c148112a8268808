import type {Database} from '../storage/index.js'

/** Tarantool's rates are means over this many whole seconds. */
const WINDOW_SECONDS = 5

export interface Figure {
  total: number
  rps: number
  [more: string]: number
}

/** The counters behind `box.stat`. Counting is an increment; the rates come from a sample each second. */
export class Statistics {
  calls = 0
  evals = 0
  auths = 0
  errors = 0
  requests = 0
  connections = 0
  sentBytes = 0
  receivedBytes = 0
  private baseline: Record<string, number> = {}
  private samples: Record<string, number>[] = []

  constructor(private readonly db: Database) {}

  start(): void {
    this.reset()
    setInterval(() => (this.samples = [...this.samples.slice(-WINDOW_SECONDS), this.totals()]), 1000).unref()
  }

  reset(): void {
    this.baseline = this.totals()
    this.samples = [this.baseline]
  }

  /** By Tarantool's names. */
  figures(): Record<keyof ReturnType<Statistics['totals']>, Figure> {
    const [oldest, newest] = [this.samples[0] ?? {}, this.samples.at(-1) ?? {}]
    const figures = Object.entries(this.totals()).map(([name, total]) => {
      const rps = Math.floor(((newest[name] ?? 0) - (oldest[name] ?? 0)) / WINDOW_SECONDS)
      return [name, {total: total - (this.baseline[name] ?? 0), rps}]
    })
    return Object.fromEntries(figures) as ReturnType<Statistics['figures']>
  }

  private totals() {
    const counts = this.db.requestCounts
    return {
      SELECT: counts.select,
      INSERT: counts.insert,
      REPLACE: counts.replace,
      UPDATE: counts.update,
      DELETE: counts.delete,
      UPSERT: counts.upsert,
      CALL: this.calls,
      EVAL: this.evals,
      AUTH: this.auths,
      ERROR: this.errors,
      // No SQL statement ever runs here.
      EXECUTE: 0,
      PREPARE: 0,
      SENT: this.sentBytes,
      RECEIVED: this.receivedBytes,
      CONNECTIONS: this.connections,
      REQUESTS: this.requests,
    }
  }
}
