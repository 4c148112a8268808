import type {Client} from '../../iproto/client.js'
import {RequestType} from '../../iproto/constants.js'
import {encodeFetchRequest, encodePeerRequest, readVclock} from '../../replication/messages.js'
import {Row} from '../../xlog/row/row.js'
import {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import {checkRowType} from '../wal/row-kinds.js'
import {isPreamble} from './master-check.js'
import type {Member} from './member.js'

const PROGRESS_EVERY_ROWS = 100_000

/**
 * Fills an empty database from a master, and returns the position of the copy. Unless the instance is anonymous, the
 * master registers it. `onData` is called before the first row: a failure after that cannot be retried.
 */
export async function copyFromMaster(member: Member, client: Client, onData: () => void): Promise<Vclock> {
  const {recovery} = member.db
  const isAnonymous = member.config().replication_anon
  const vclock = new Vclock()
  const row = new Row()
  let count = 0
  // A position comes before the tuples, after them, and for a JOIN after the rows that were logged meanwhile.
  let positionCount = 0

  const instanceName = member.place?.names.instance
  const request = {instanceUuid: member.store.instanceUuid, instanceName, vclock, isAnonymous, excludedIds: []}
  const [type, body] = isAnonymous
    ? [RequestType.fetchSnapshot, encodeFetchRequest()]
    : [RequestType.join, encodePeerRequest(request)]
  await client.stream(type, body, (frame) => {
    if (frame.type === RequestType.ok) {
      if (++positionCount === 1) {
        onData()
        vclock.merge(readVclock(frame.body))
      } else recovery.finishSnapshot()
      return positionCount === (isAnonymous ? 2 : 3)
    }
    row.decode(frame.bytes)
    if (count === 0 && isPreamble(row)) return false
    checkRowType(frame.type)
    if (positionCount === 1) recovery.loadSnapshotRow(row)
    else {
      recovery.applyRow(row)
      vclock.set(row.replicaId, row.lsn)
    }
    if (++count % PROGRESS_EVERY_ROWS === 0) log.info(`${(count / 1e6).toFixed(1)}M rows received`)
    return false
  })
  recovery.finish()
  log.info('final data received')
  return vclock
}
