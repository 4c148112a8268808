import {randomUUID} from 'node:crypto'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {Client, ServerError} from '../../iproto/client.js'
import {Key, RequestType, ServerCode} from '../../iproto/constants.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import {encodeValue} from '../../msgpack/values.js'
import {Writer} from '../../msgpack/writer.js'
import {readMasterSpace} from '../../replication/master-schema.js'
import {versionId} from '../../replication/messages.js'
import {note, warn} from '../../terminal/output.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {MAX_REPLICA_ID} from '../../xlog/vclock.js'

const LEAVE_TIMEOUT_MS = 2000

export const takesAnonymous = ({greeting}: Client) => versionId(greeting.version) >= versionId('2.3.1')
const holdsLogsForAnonymous = ({greeting}: Client) => versionId(greeting.version) >= versionId('3.3.0')

function change(client: Client, type: number, spaceId: number, fields: unknown[]): Promise<unknown> {
  const body = new Writer().mapLength(2).integer(Key.spaceId).integer(spaceId)
  body.integer(type === RequestType.delete ? Key.key : Key.tuple).raw(encodeValue(fields))
  return client.request(type, body.view())
}

/**
 * What a master knows of a tail, and the removal of it. Before 2.3.1 only a member of `_cluster` may subscribe, but
 * need not stay one. From 3.3 on a master keeps logs for any subscriber, until `replication_anon_ttl` after it has gone.
 */
export class Membership {
  readonly uuid: string
  private mayBeRegistered = false
  private mayHoldLogs = false
  private hasExplained = false
  private leaving: Promise<void> | undefined

  /** A tail with a `lastingUuid` comes back, and so wants the logs that are kept for it. */
  constructor(
    private readonly uri: Uri,
    private readonly lastingUuid: string | undefined,
  ) {
    this.uuid = lastingUuid ?? randomUUID()
  }

  /** Call it before a request by which the master may add this tail to `_cluster`. */
  expectRegistration({greeting}: Client): void {
    this.mayBeRegistered = true
    if (this.hasExplained) return
    this.hasExplained = true
    note(`Tarantool ${greeting.version} has no anonymous replicas, so tail is in its _cluster while it connects`)
  }

  /** Makes the master ready for a SUBSCRIBE. */
  async enter(client: Client): Promise<void> {
    if (takesAnonymous(client)) return
    await this.leaving
    const members = await readMasterSpace(client, SystemSpace.cluster)
    this.expectRegistration(client)
    if (members.some(([, uuid]) => uuid === this.uuid)) return
    // Replicas that join take the lowest ids.
    let id = MAX_REPLICA_ID
    while (members.some(([taken]) => taken === id)) id--
    if (id === 0)
      throw new CtlError('the replica set has no free id for a tail', ['delete a retired replica from _cluster'])
    await change(client, RequestType.insert, SystemSpace.cluster, [id, this.uuid]).catch((error: unknown) => {
      const isTaken = error instanceof ServerError && error.code === ServerCode.duplicateKey
      if (isTaken) return this.enter(client)
      throw error
    })
  }

  subscribed(client: Client): void {
    this.mayHoldLogs ||= this.lastingUuid === undefined && holdsLogsForAnonymous(client)
    // A failure is tried again at the end, and told then.
    if (this.mayBeRegistered) this.leaving = this.onMaster((other) => this.unregister(other)).catch(() => undefined)
  }

  /** Call it after the last connection is closed. */
  async leave(): Promise<void> {
    await this.leaving
    // The master drops the hold by itself in the end, so a failure is not worth a word.
    if (this.mayHoldLogs) await this.onMaster((client) => this.releaseLogs(client)).catch(() => undefined)
    if (!this.mayBeRegistered) return
    await this.onMaster((client) => this.unregister(client)).catch((error: unknown) => {
      const remedy = `box.space._cluster.index.uuid:delete('${this.uuid}')`
      warn(`cannot leave ${formatUri(this.uri)} (${messageOf(error)}); it may keep its logs until you run ${remedy}`)
    })
  }

  private async unregister(client: Client): Promise<void> {
    const own = (await readMasterSpace(client, SystemSpace.cluster)).find(([, uuid]) => uuid === this.uuid)
    if (own) await change(client, RequestType.delete, SystemSpace.cluster, [own[0]])
    this.mayBeRegistered = false
  }

  private async releaseLogs(client: Client): Promise<void> {
    await change(client, RequestType.delete, SystemSpace.gcConsumers, [this.uuid])
  }

  /** A connection that has subscribed takes no other request. */
  private async onMaster(work: (client: Client) => Promise<void>): Promise<void> {
    const client = await Client.connect(this.uri, LEAVE_TIMEOUT_MS)
    const timer = setTimeout(() => client.abort('no answer'), LEAVE_TIMEOUT_MS)
    try {
      await work(client)
    } finally {
      clearTimeout(timer)
      client.close()
    }
  }
}
