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

function changeCluster(client: Client, type: number, fields: unknown[]): Promise<unknown> {
  const body = new Writer().mapLength(2).integer(Key.spaceId).integer(SystemSpace.cluster)
  body.integer(type === RequestType.delete ? Key.key : Key.tuple).raw(encodeValue(fields))
  return client.request(type, body.view())
}

/** Who a tail is to its master. Before 2.3.1 only a member of `_cluster` may subscribe, but it need not stay one. */
export class Membership {
  private mayBeRegistered = false
  private hasExplained = false
  private leaving: Promise<void> | undefined

  /** From 3.3 on a master keeps logs for each `uuid` that has subscribed, until `replication_anon_ttl` after it has gone. */
  constructor(
    private readonly uri: Uri,
    readonly uuid: string = randomUUID(),
  ) {}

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
    if (id === 0) {
      throw new CtlError('the replica set has no free id for a tail', ['delete a retired replica from _cluster'])
    }
    await changeCluster(client, RequestType.insert, [id, this.uuid]).catch((error: unknown) => {
      const isTaken = error instanceof ServerError && error.code === ServerCode.duplicateKey
      if (isTaken) return this.enter(client)
      throw error
    })
  }

  subscribed(): void {
    // A failure is tried again at the end, and told then.
    if (this.mayBeRegistered) this.leaving = this.unregister().catch(() => undefined)
  }

  /** Call it after the last connection is closed. */
  async leave(): Promise<void> {
    await this.leaving
    if (!this.mayBeRegistered) return
    await this.unregister().catch((error: unknown) => {
      const remedy = `box.space._cluster.index.uuid:delete('${this.uuid}')`
      warn(`cannot leave ${formatUri(this.uri)} (${messageOf(error)}); it may keep its logs until you run ${remedy}`)
    })
  }

  /** A connection that has subscribed takes no other request. */
  private async unregister(): Promise<void> {
    const client = await Client.connect(this.uri, LEAVE_TIMEOUT_MS)
    const timer = setTimeout(() => client.abort('no answer'), LEAVE_TIMEOUT_MS)
    try {
      const own = (await readMasterSpace(client, SystemSpace.cluster)).find(([, uuid]) => uuid === this.uuid)
      if (own) await changeCluster(client, RequestType.delete, [own[0]])
      this.mayBeRegistered = false
    } finally {
      clearTimeout(timer)
      client.close()
    }
  }
}
