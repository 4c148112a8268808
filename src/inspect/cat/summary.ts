import type {Schema} from '../../history/schema/schema.js'
import {typeWord} from '../../print/rows/row-data.js'
import {Columns} from '../../print/text/columns.js'
import {counted, groupDigits} from '../../print/text/counts.js'
import {formatLocalTime} from '../../print/text/local-time.js'
import {printableJson} from '../../print/text/printable-json.js'
import {quoteName} from '../../print/text/quoting.js'
import type {Row} from '../../xlog/row/row.js'
import {describeRanges, type LsnRange} from '../../xlog/vclock.js'
import {renderChart, Timeline, type Chart} from './timeline.js'

const CHARTED_SPACES = 8

/** The rows of one operation in one space. */
interface Group {
  spaceId: number | null
  spaceName: string | null
  type: string
  rows: number
  /** Headers and bodies, before compression. */
  bytes: number
  minLsn: number
  maxLsn: number
}

type GroupName = Pick<Group, 'spaceId' | 'spaceName' | 'type'>

export interface SummaryReport {
  rows: number
  bytes: number
  firstTime: string | null
  lastTime: string | null
  lsnRanges: LsnRange[]
  /** The largest first. */
  groups: Group[]
  /** The rows of xlogs over time, for the spaces that have the most. */
  chart: Chart<GroupName> | null
}

function ofBusiestSpaces(groups: Group[]): Group[] {
  const rows = new Map<number, number>()
  for (const group of groups) {
    if (group.spaceId !== null) rows.set(group.spaceId, (rows.get(group.spaceId) ?? 0) + group.rows)
  }
  const busiest = [...rows].sort((a, b) => b[1] - a[1]).slice(0, CHARTED_SPACES)
  return busiest.flatMap(([id]) => groups.filter(({spaceId}) => spaceId === id))
}

/** Adds rows up by space and operation. */
export class Summary {
  private readonly groups = new Map<string, Group>()
  /** By space id and type, for as long as the names stay the same. */
  private readonly current = new Map<number, Group[]>()
  private schemaVersion = -1
  private readonly lsnRanges: (LsnRange | undefined)[] = []
  private readonly timeline = new Timeline<Group>()
  private earliest = Infinity
  private latest = 0

  constructor(private readonly schema: Schema) {}

  add(row: Row, inLog: boolean): void {
    const {lsn, replicaId, timestamp} = row
    const group = this.groupOf(row)
    group.rows++
    if (inLog) this.timeline.add(group, timestamp)
    group.bytes += row.legacy ? row.legacy.stored.length : row.end - row.start
    group.minLsn = Math.min(group.minLsn, lsn)
    group.maxLsn = Math.max(group.maxLsn, lsn)
    const range = (this.lsnRanges[replicaId] ??= {replicaId, from: lsn, to: lsn})
    range.from = Math.min(range.from, lsn)
    range.to = Math.max(range.to, lsn)
    if (timestamp > 0 && timestamp < this.earliest) this.earliest = timestamp
    if (timestamp > this.latest) this.latest = timestamp
  }

  report(): SummaryReport {
    const groups = [...this.groups.values()].sort((a, b) => b.bytes - a.bytes)
    return {
      rows: groups.reduce((sum, group) => sum + group.rows, 0),
      bytes: groups.reduce((sum, group) => sum + group.bytes, 0),
      firstTime: this.latest === 0 ? null : formatLocalTime(this.earliest),
      lastTime: this.latest === 0 ? null : formatLocalTime(this.latest),
      lsnRanges: this.lsnRanges.filter((range) => range !== undefined),
      groups,
      chart: this.timeline.chart(ofBusiestSpaces(groups), ({spaceId, spaceName, type}) => ({spaceId, spaceName, type})),
    }
  }

  private groupOf(row: Row): Group {
    if (this.schemaVersion !== this.schema.version) this.current.clear()
    this.schemaVersion = this.schema.version
    let byType = this.current.get(row.spaceId)
    if (!byType) this.current.set(row.spaceId, (byType = []))
    return (byType[row.type] ??= this.findGroup(row))
  }

  private findGroup(row: Row): Group {
    const spaceId = row.spaceId < 0 ? null : row.spaceId
    const spaceName = this.schema.space(row.spaceId)?.name ?? null
    const type = typeWord(row.type).toUpperCase()
    const key = JSON.stringify([spaceId, spaceName, type])
    const group = this.groups.get(key) ?? {
      spaceId,
      spaceName,
      type,
      rows: 0,
      bytes: 0,
      minLsn: row.lsn,
      maxLsn: row.lsn,
    }
    this.groups.set(key, group)
    return group
  }
}

export function renderSummary(report: SummaryReport, asJson: boolean): string {
  if (asJson) return `${printableJson(report)}\n`
  const total = `${counted(report.rows, 'row')}, ${counted(report.bytes, 'byte')}\n`
  if (report.rows === 0) return total
  const lines = report.groups.map((group) => [
    String(group.spaceId ?? '-'),
    group.spaceName === null ? '-' : quoteName(group.spaceName),
    group.type.toLowerCase(),
    groupDigits(group.rows),
    groupDigits(group.bytes),
    `${((group.bytes / report.bytes) * 100).toFixed(1)}%`,
    `${group.minLsn}-${group.maxLsn}`,
  ])
  const table = new Columns([3, 4, 5]).layOut([['SPACE', 'NAME', 'TYPE', 'ROWS', 'BYTES', 'SHARE', 'LSN'], ...lines])
  const times = report.firstTime === null ? '' : `${report.firstTime} to ${report.lastTime ?? ''}\n`
  const cellsOf = ({spaceId, spaceName, type}: GroupName) => [
    spaceName === null ? String(spaceId) : quoteName(spaceName),
    type.toLowerCase(),
  ]
  const chart = report.chart ? `${renderChart(report.chart, cellsOf)}\n` : ''
  return `${table}\n${chart}${total}${describeRanges(report.lsnRanges)}\n${times}`
}
