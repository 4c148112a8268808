import type {Figures, Sample} from '../../cluster/watch/sampler.js'
import type {Link} from '../../instance/status/replica-set.js'
import {Columns, widthOf} from '../../print/text/columns.js'
import {escapeControls, paint} from '../../terminal/output.js'
import {colour, formatUptime, ifKnown} from '../instances/status-view.js'

const HEADINGS = ['INSTANCE', 'ROLE', 'REQ/S', '', 'MEMORY', 'CONN', 'LAG', 'BEHIND', 'SNAP'] as const
type Heading = (typeof HEADINGS)[number]
type Cells = Partial<Record<Heading, string>>

/** The columns that a narrow terminal loses, first to last. */
const DROPPED: Heading[] = ['', 'CONN', 'SNAP', 'LAG', 'BEHIND', 'MEMORY', 'REQ/S']
const LEFT_ALIGNED: Heading[] = ['INSTANCE', 'ROLE', '']
const BARS = '▁▂▃▄▅▆▇█'
const SPARK_COLUMNS = {min: 5, max: 40}
const MIN_NAME_COLUMNS = 10
const FULL_SHARE = 0.9

export interface Row {
  sample: Sample
  /** Requests a second, oldest first. */
  rates: number[]
}

function abbreviate(value: number, step = 1000, units = ['', 'k', 'M', 'G', 'T']): string {
  if (value >= 999.5 && units.length > 1) return abbreviate(value / step, step, units.slice(1))
  return `${value < 9.95 && units[0] ? value.toFixed(1) : Math.round(value)}${units[0]!}`
}

function formatMemory({usedBytes, limitBytes}: Figures): string {
  const text = [usedBytes, limitBytes].map((sizeBytes) => abbreviate(sizeBytes, 1024)).join('/')
  return usedBytes >= limitBytes * FULL_SHARE ? paint.stdout.red(text) : text
}

function formatLag(seconds: number): string {
  return seconds < 1 ? `${Math.max(0, Math.round(seconds * 1000))}ms` : formatUptime(seconds)
}

function sparkline(rates: number[], columns: number): string {
  const shown = rates.slice(-columns)
  const peak = Math.max(...shown, 1)
  const bars = shown.map((rate) => BARS[Math.ceil((rate / peak) * (BARS.length - 1))])
  return paint.stdout.cyan(bars.join('').padStart(columns))
}

function worst(links: Link[], figure: 'lagSeconds' | 'rowsBehind'): number | undefined {
  const known = links.flatMap((link) => link[figure] ?? [])
  return known.length > 0 ? Math.max(...known) : undefined
}

function cellsOf({sample: {state, figures, member}, rates}: Row): Cells {
  if (!figures || !member) return {ROLE: colour(state, state)}
  const sources = member.links.filter(({direction}) => direction === 'upstream')
  const isBroken = sources.some((link) => link.isBroken)
  return {
    ROLE: member.status === 'running' ? member.role : paint.stdout.yellow(escapeControls(member.status)),
    'REQ/S': abbreviate(rates.at(-1) ?? 0),
    MEMORY: formatMemory(figures),
    CONN: ifKnown(figures.connections, abbreviate) ?? '-',
    LAG: isBroken ? paint.stdout.red('broken') : (ifKnown(worst(sources, 'lagSeconds'), formatLag) ?? '-'),
    BEHIND: ifKnown(worst(sources, 'rowsBehind'), abbreviate) ?? '-',
    SNAP: ifKnown(figures.snapshotAgeSeconds, formatUptime) ?? '-',
  }
}

/** Keeps the end of a name, where the instances of one application differ. */
function shorten(name: string, columns: number): string {
  const characters = Array.from(name)
  if (widthOf(name) <= columns) return name
  while (characters.length > 0 && widthOf(characters.join('')) >= columns) characters.shift()
  return `…${characters.join('')}`
}

/** The heading and a line for each instance, within `columns`. With no limit there is no sparkline either. */
export function formatTop(rows: Row[], columns = Infinity): string[] {
  const names = rows.map(({sample}) => escapeControls(sample.name))
  const figures = rows.map(cellsOf)
  const layOut = (shown: Heading[], nameColumns: number, sparkColumns: number) => {
    const lines = rows.map(({sample, rates}, at) => {
      const spark = sample.figures ? sparkline(rates, sparkColumns) : ''
      const cells: Cells = {...figures[at], INSTANCE: shorten(names[at]!, nameColumns), '': spark}
      return shown.map((heading) => cells[heading] ?? '')
    })
    const rightAligned = shown.flatMap((heading, at) => (LEFT_ALIGNED.includes(heading) ? [] : [at]))
    return new Columns(rightAligned)
      .layOut([shown, ...lines])
      .trimEnd()
      .split('\n')
  }
  if (columns === Infinity) return layOut(HEADINGS.filter(Boolean), Infinity, 0)

  const spareOf = (shown: Heading[]) =>
    columns - Math.max(...layOut(shown, MIN_NAME_COLUMNS, SPARK_COLUMNS.min).map(widthOf))
  let shown: Heading[] = [...HEADINGS]
  for (const dropped of DROPPED) {
    if (spareOf(shown) >= 0) break
    shown = shown.filter((heading) => heading !== dropped)
  }
  const spare = Math.max(0, spareOf(shown))
  const forNames = Math.min(spare, Math.max(0, ...names.map((name) => widthOf(name) - MIN_NAME_COLUMNS)))
  return layOut(shown, MIN_NAME_COLUMNS + forNames, Math.min(SPARK_COLUMNS.max, SPARK_COLUMNS.min + spare - forNames))
}
