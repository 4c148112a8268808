import {unlessUnreadable} from '../../xlog/errors.js'
import type {FileHeader} from '../../xlog/file/header.js'
import {isSnapshot, isXlog, openLogFile, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import type {Vclock} from '../../xlog/vclock.js'
import {xlogsPast} from '../plan.js'
import {RowReader} from '../row-reader.js'
import type {Schema} from './schema.js'

/** Reads the schema at the start of a snapshot, and no further. */
export function loadSnapshotSchema(schema: Schema, snapshot: Pick<LogFile, 'path' | 'open'>): void {
  schema.clear()
  unlessUnreadable(() => {
    const reader = openLogFile(snapshot)
    try {
      for (let row = reader.next(); row && row.spaceId <= SystemSpace.func; row = reader.next()) schema.apply(row)
    } finally {
      reader.close()
    }
  })
}

/** Visits the rows between two positions; false if any of them cannot be read. */
function visitRows(logs: LogFile[], from: Vclock, to: Vclock, visit: (row: Row) => void): boolean {
  if (from.covers(to)) return true
  const before = logs.filter((log) => log.signature < to.signature)
  const reader = new RowReader({start: from, xlogs: xlogsPast(before, from)})
  const whole = unlessUnreadable(() => {
    for (let row = reader.next(); row && row.lsn <= to.get(row.replicaId); row = reader.next()) visit(row)
    return reader.vclock.covers(to)
  })
  reader.close()
  return whole ?? false
}

/**
 * Sets `schema` to what it was where the log with this header starts, as far as `neighbours` (oldest first) show:
 * from the snapshot before it and the logs between, or else from a later snapshot, less what changed on the way.
 */
export function loadSchemaBefore(schema: Schema, log: FileHeader, neighbours: readonly LogFile[]): void {
  const related = neighbours.flatMap((file) => {
    const header = isSnapshot(file) || isXlog(file) ? tryFileHeader(file) : undefined
    return header && !header.isExcerpt && header.instanceUuid === log.instanceUuid
      ? [{file, kind: header.kind, vclock: header.vclock}]
      : []
  })
  const logs = related.filter(({kind}) => kind === 'XLOG').map(({file}) => file)
  const snapshots = related.filter(({kind}) => kind === 'SNAP')
  const start = log.vclock

  const earlier = snapshots.findLast(({vclock}) => start.covers(vclock))
  if (earlier) {
    loadSnapshotSchema(schema, earlier.file)
    if (visitRows(logs, earlier.vclock, start, (row) => schema.apply(row))) return
  }
  const later = snapshots.find(({vclock}) => vclock.covers(start))
  if (later) {
    loadSnapshotSchema(schema, later.file)
    if (visitRows(logs, start, later.vclock, (row) => schema.forgetChangedBy(row))) return
  }
  schema.clear()
  const oldest = related.find(({kind, vclock}) => kind === 'XLOG' && start.covers(vclock))
  if (oldest && !visitRows(logs, oldest.vclock, start, (row) => schema.apply(row))) schema.clear()
}
