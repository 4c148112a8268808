import {Columns} from '../../print/text/columns.js'
import {groupDigits} from '../../print/text/counts.js'
import {formatLocalTime} from '../../print/text/local-time.js'

const MAX_COLUMNS = 48
const BARS = '▁▂▃▄▅▆▇█'
const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000]
/** Each divides the next, so that columns can be merged. Past the last, they double. */
const STEPS_MS = [1, 5, 10, 50, 100, 500, SECOND, 5000, 10_000, 30_000]
  .concat([1, 5, 10, 30].map((count) => count * MINUTE))
  .concat([1, 3, 6, 12, 24].map((count) => count * HOUR))
const UNITS = [
  [DAY, 'd'],
  [HOUR, 'h'],
  [MINUTE, 'min'],
  [SECOND, 's'],
  [1, 'ms'],
] as const
/** A later time is garbage. */
const MAX_TIME_MS = Date.UTC(9999, 0)

interface Stretch {
  startMs: number
  rows: number
}

interface Line {
  /** By the time at which the column starts. */
  columns: Map<number, Stretch>
  latest: Stretch
  minute: Stretch
  busiestMinute: Stretch
}

export interface Chart<Label> {
  start: string
  stepSeconds: number
  /** The peak is the busiest column or, where a column is longer, the busiest minute. */
  lines: (Label & {rows: number[]; peak: {time: string; seconds: number; rows: number}})[]
}

const startOf = (timeMs: number, stepMs: number) => timeMs - (timeMs % stepMs)

function columnAt({columns}: Pick<Line, 'columns'>, startMs: number): Stretch {
  if (!columns.has(startMs)) columns.set(startMs, {startMs, rows: 0})
  return columns.get(startMs)!
}

/** Counts rows over time for each of several keys. Its columns widen as the span grows, so their number does not. */
export class Timeline<Key> {
  private readonly lines = new Map<Key, Line>()
  private stepMs = 1
  private firstMs = Infinity
  private lastMs = -Infinity

  add(key: Key, seconds: number): void {
    const timeMs = Math.floor(seconds * 1000)
    if (!(timeMs > 0 && timeMs < MAX_TIME_MS)) return
    if (timeMs < this.firstMs || timeMs >= this.lastMs + this.stepMs) this.reach(timeMs)
    let line = this.lines.get(key)
    if (!line) {
      const never = {startMs: -Infinity, rows: 0}
      this.lines.set(key, (line = {columns: new Map(), latest: never, minute: never, busiestMinute: never}))
    }
    const isIn = ({startMs}: Stretch, lengthMs: number) => timeMs >= startMs && timeMs < startMs + lengthMs
    if (!isIn(line.latest, this.stepMs)) line.latest = columnAt(line, startOf(timeMs, this.stepMs))
    if (!isIn(line.minute, MINUTE)) line.minute = {startMs: startOf(timeMs, MINUTE), rows: 0}
    line.latest.rows++
    if (++line.minute.rows > line.busiestMinute.rows) line.busiestMinute = line.minute
  }

  /** The lines of `keys`, in that order; null if no row had a time. */
  chart<Label>(keys: readonly Key[], labelOf: (key: Key) => Label): Chart<Label> | null {
    const {firstMs, stepMs} = this
    const lines = keys.flatMap((key) => {
      const line = this.lines.get(key)
      if (!line) return []
      const rows = Array.from({length: this.width}, (_, at) => line.columns.get(firstMs + at * stepMs)?.rows ?? 0)
      const busiest =
        stepMs > MINUTE ? line.busiestMinute : columnAt(line, firstMs + rows.indexOf(Math.max(...rows)) * stepMs)
      const peak = {
        time: formatLocalTime(busiest.startMs / 1000),
        seconds: Math.min(stepMs, MINUTE) / 1000,
        rows: busiest.rows,
      }
      return {...labelOf(key), rows, peak}
    })
    return lines.length === 0 ? null : {start: formatLocalTime(firstMs / 1000), stepSeconds: stepMs / 1000, lines}
  }

  private get width(): number {
    return (this.lastMs - this.firstMs) / this.stepMs + 1
  }

  private reach(timeMs: number): void {
    const [fromMs, toMs, oldStepMs] = [Math.min(this.firstMs, timeMs), Math.max(this.lastMs, timeMs), this.stepMs]
    for (;;) {
      ;[this.firstMs, this.lastMs] = [startOf(fromMs, this.stepMs), startOf(toMs, this.stepMs)]
      if (this.width <= MAX_COLUMNS) break
      this.stepMs = STEPS_MS.find((step) => step > this.stepMs) ?? this.stepMs * 2
    }
    if (this.stepMs === oldStepMs) return
    for (const line of this.lines.values()) {
      const narrow = [...line.columns.values()]
      line.columns.clear()
      for (const {startMs, rows} of narrow) (line.latest = columnAt(line, startOf(startMs, this.stepMs))).rows += rows
    }
  }
}

function describeLength(seconds: number): string {
  const lengthMs = Math.round(seconds * 1000)
  const [unitMs, unit] = UNITS.find(([size]) => lengthMs >= size)!
  return `${lengthMs / unitMs} ${unit}`
}

/** Each line is drawn to its own scale, so that a burst of one kind of row shows beside many of another. */
export function renderChart<Label>({start, stepSeconds, lines}: Chart<Label>, cellsOf: (label: Label) => string[]) {
  const date = start.slice(0, 'YYYY-MM-DD'.length)
  const clock = (time: string) =>
    time.slice('YYYY-MM-DDT'.length).slice(0, stepSeconds < 1 ? 12 : stepSeconds < 60 ? 8 : 5)
  const moment = (time: string) =>
    time.startsWith(date) ? clock(time) : `${time.slice(0, date.length)} ${clock(time)}`
  const cells = lines.map((line) => {
    const {rows, peak} = line
    const most = Math.max(...rows)
    const bars = rows.map((count) => BARS[Math.ceil((count / most) * BARS.length) - 1] ?? ' ').join('')
    const busiest = `peak at ${moment(peak.time)}: ${groupDigits(peak.rows)} in ${describeLength(peak.seconds)}`
    return [...cellsOf(line), `|${bars}| ${busiest}`]
  })
  return `writes from ${date} ${clock(start)}, ${describeLength(stepSeconds)} a column:\n${new Columns([]).layOut(cells)}`
}
