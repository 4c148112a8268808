import {synchroTarget} from '../../history/synchro-queue.js'
import {Client, ServerError} from '../../iproto/client.js'
import {RequestType} from '../../iproto/constants.js'
import type {Uri} from '../../iproto/uri.js'
import {readMasterSchema, readMasterSpace} from '../../replication/master-schema.js'
import {encodeFetchRequest, PROTOCOL_VERSION, versionId} from '../../replication/messages.js'
import {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {checkSchemaVersion, checkSpaceKind, SystemSpace, UnsupportedFeatureError} from '../storage/index.js'

/** Whether a frame is one that a later master sends ahead of its tuples. Throws if it tells of a leader. */
export function isPreamble(row: Row): boolean {
  const {type} = row
  if (type === RowType.promote && synchroTarget(row).replicaId !== 0) {
    throw new UnsupportedFeatureError('synchronous replication (the replica set has a promoted leader)')
  }
  return [RequestType.joinMeta, RowType.raft, RowType.promote, RequestType.joinSnapshot].some((own) => own === type)
}

/** Reads the start of a copy, for which a master keeps nothing, and hangs up. */
async function checkPreamble(uri: Uri): Promise<void> {
  const client = await Client.connect(uri)
  try {
    await client.stream(RequestType.fetchSnapshot, encodeFetchRequest(), ({type, bytes}) => {
      return type !== RequestType.ok && !isPreamble(new Row().decode(bytes))
    })
  } finally {
    client.close()
  }
}

/**
 * Throws for a master whose data this engine cannot hold. A master registers a replica, and keeps logs for it, whether
 * or not the replica could take what it was sent, so this must come before any such request.
 */
export async function checkMaster(
  client: Client,
  uri: Uri,
  {isNew, registers}: {isNew: boolean; registers: boolean},
): Promise<void> {
  const version = versionId(client.greeting.version)
  const isLater = version > versionId(PROTOCOL_VERSION)
  try {
    if (isLater) checkSchemaVersion((await readMasterSchema(client)).version)
    // It takes no new member until its schema is upgraded, and then this engine cannot hold that.
    if (registers && version >= versionId('3.0.0')) {
      throw new UnsupportedFeatureError('joining Tarantool 3, other than with replication_anon')
    }
    if (!isNew) return
    for (const [id, , name, engine, , options] of await readMasterSpace(client, SystemSpace.space)) {
      checkSpaceKind(Number(id), String(name), String(engine), options as object)
    }
    if (isLater) await checkPreamble(uri)
  } catch (error) {
    // The request that follows is refused for the same reason, in the words that operators know.
    if (!(error instanceof ServerError)) throw error
  }
}
