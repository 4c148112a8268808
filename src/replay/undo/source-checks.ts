import {CtlError} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {describeVclock} from '../../history/point/describe.js'
import {keyedFields} from '../../history/schema/system-rows.js'
import type {Source} from '../../history/source.js'
import type {Survey} from '../../instance/flashback/survey.js'
import type {Progress} from '../../system/progress.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {Vclock} from '../../xlog/vclock.js'
import {rowsFrom} from './own-logs.js'
import type {ServerFacts} from './server.js'

const TO_COPY = 'to copy rows from one server to another, use `ctl play`'

function replicaSetOf(snapshot: LogFile): string | undefined {
  const scan = new FileScan(snapshot)
  try {
    for (let row = scan.next(); row && row.spaceId <= SystemSpace.schema; row = scan.next()) {
      const [key, uuid] = keyedFields(row)
      if (key === 'cluster' || key === 'replicaset_uuid') return String(uuid)
    }
    return undefined
  } finally {
    scan.close()
  }
}

export function checkReplicaSet(snapshot: LogFile, {replicaSet}: ServerFacts): void {
  const own = replicaSetOf(snapshot)
  if (own === replicaSet) return
  throw new CtlError(
    `${snapshot.path} is of the replica set ${own ?? 'that it does not name'}, and the target of ${replicaSet}`,
    ["name the target's own files, or a backup of them", TO_COPY],
  )
}

/** Throws unless the last chosen row is one that the target has had: after a restore, it uses the same LSNs again. */
export function checkLineage(survey: Survey, facts: ServerFacts, own: Source | undefined, progress: Progress): void {
  const {replicaId, lsn, timestamp} = survey.last!
  const vclock = new Vclock(facts.vclock)
  const [twin] = rowsFrom(own?.files ?? [], replicaId, lsn)
  const isKnown = twin?.lsn === lsn
  if (vclock.get(replicaId) < lsn || (isKnown && twin.timestamp !== timestamp)) {
    throw new CtlError(`the target never had the source's row of LSN ${lsn}: they are of different histories`, [
      'after a restore, name only files that were written since',
      TO_COPY,
    ])
  }
  if (!isKnown) progress.warn("the target's own logs of these rows are out of reach, so their lineage is not checked")
  const end = survey.reader.xlogs.vclock
  if (end.withoutLocal().covers(vclock.withoutLocal())) return
  progress.warn(`the source ends at ${describeVclock(end)}: a later write is a conflict only if it left other bytes`)
}
