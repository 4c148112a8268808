import {setTimeout} from 'node:timers/promises'
import {CtlError, messageOf, UnreachableError} from '../../errors/ctl-error.js'
import {Client, ServerError} from '../../iproto/client.js'
import {RequestType} from '../../iproto/constants.js'
import {ConnectionError, dial} from '../../iproto/dial.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import {decodeBallot, encodePeerRequest, type Ballot} from '../../replication/messages.js'
import type {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import {BoxError, ErrorCode} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import {copyFromMaster} from './first-copy.js'
import {checkMaster} from './master-check.js'
import type {Member} from './member.js'
import {Subscription} from './subscription.js'

/** As `box.info.replication` names them. `loading` waits for the peer to be ready, and `off` is a link to oneself. */
export type UpstreamStatus =
  'connect' | 'connected' | 'loading' | 'sync' | 'follow' | 'disconnected' | 'stopped' | 'off'

/** Refusals that end by themselves, or when the master's script or its operator gets further. */
const PASSING_REFUSALS: readonly number[] = [
  ErrorCode.LOADING,
  ErrorCode.CFG,
  ErrorCode.ACCESS_DENIED,
  ErrorCode.READONLY,
  ErrorCode.UNKNOWN_REPLICA,
  ErrorCode.SYSTEM,
  ErrorCode.WAL_IO,
]

function statusAfter(error: unknown): UpstreamStatus {
  if (error instanceof ConnectionError) return 'disconnected'
  // The only other such error is a failed sign-in.
  if (error instanceof UnreachableError) return 'loading'
  if (error instanceof BoxError && error.code === ErrorCode.WAL_IO) return 'disconnected'
  return error instanceof ServerError && PASSING_REFUSALS.includes(error.code) ? 'loading' : 'stopped'
}

export interface UpstreamEvents {
  onChange(): void
  /** Rows were rolled back after other links may have passed over them as known. */
  onLogFailure(error: BoxError): void
  isOrphan(): boolean
}

/** The link to one entry of the `replication` option. It reconnects until it is closed, or meets a row it cannot apply. */
export class Upstream {
  readonly peer: string
  status: UpstreamStatus = 'connect'
  /** The last failure, until the link works again. */
  message: string | undefined
  /** Known from the first greeting on. */
  uuid: string | undefined
  ballot: Ballot | undefined
  /** The latest one. */
  subscription: Subscription | undefined
  private client: Client | undefined
  /** What ended the connection from this side. */
  private interruption: unknown
  private isClosed = false

  constructor(
    private readonly member: Member,
    private readonly uri: Uri,
    private readonly events: UpstreamEvents,
  ) {
    this.peer = formatUri(uri)
  }

  /** Learns the peer's ballot, which needs no sign-in. */
  async askForBallot(): Promise<void> {
    await this.persist({address: this.uri.address}, async (client) => {
      this.ballot = decodeBallot((await client.request(RequestType.vote)).body)
      this.report('connected')
    })
  }

  /** Fills the empty database from the peer. */
  async copy(): Promise<Vclock> {
    let vclock: Vclock | undefined
    log.info(`bootstrapping replica from ${this.uuid ?? ''} at ${this.peer}`)
    await this.persist(this.uri, async (client) => {
      await checkMaster(client, this.uri, {isNew: true, registers: !this.member.config().replication_anon})
      const copy = {hasBegun: false}
      vclock = await copyFromMaster(this.member, client, () => (copy.hasBegun = true)).catch((error: unknown) => {
        throw copy.hasBegun ? new Error(messageOf(error)) : error
      })
    })
    if (vclock) return vclock
    throw new CtlError(`cannot copy the data of ${this.peer}: ${this.message ?? ''}`, ['mend that, and start again'])
  }

  async follow(wal: WriteAheadLog): Promise<void> {
    await this.persist(this.uri, (client) => this.subscribe(client, wal), {skipsSelf: true})
  }

  /** Ends the present connection at once; `error` decides whether another follows. */
  interrupt(error: unknown): void {
    if (!this.client) return
    this.interruption ??= error
    this.subscription?.close()
    this.client.close()
  }

  close(): void {
    this.isClosed = true
    this.interrupt(undefined)
  }

  private async subscribe(client: Client, wal: WriteAheadLog): Promise<void> {
    const {member, events} = this
    const {instanceUuid, instanceId} = member.store
    const isAnonymous = member.config().replication_anon
    const excludedIds = instanceId === 0 || events.isOrphan() ? [] : [instanceId]
    const instanceName = member.place?.names.instance
    const request = () => ({instanceUuid, instanceName, vclock: wal.vclock, isAnonymous, excludedIds})
    const registers = instanceId === 0 && !isAnonymous
    await checkMaster(client, this.uri, {isNew: false, registers})
    // The rows of this answer are left to the subscription: Tarantool 2.6 omits those that a lagging replica lacks.
    if (registers) {
      await client.stream(RequestType.register, encodePeerRequest(request()), ({type}) => type === RequestType.ok)
    }
    this.subscription = new Subscription(member, wal, client, {
      onAccepted: () => this.report('sync'),
      onSynced: () => this.report('follow'),
      onFailure: (error) => {
        if (error instanceof BoxError && error.code === ErrorCode.WAL_IO) events.onLogFailure(error)
        else this.interrupt(error)
      },
    })
    await this.subscription.run(request())
  }

  /** Does `work` on one connection after another, until it succeeds or the link is stopped or closed. */
  private async persist(uri: Uri, work: (client: Client) => Promise<void>, {skipsSelf = false} = {}): Promise<void> {
    const isWanted = () => !this.isClosed
    while (isWanted()) {
      try {
        const dialled = await dial(uri.address)
        this.uuid = dialled.greeting.instanceUuid
        const isSkipped = skipsSelf && this.uuid === this.member.store.instanceUuid
        this.client = await Client.over(dialled, isSkipped ? {address: uri.address} : uri)
        if (isSkipped) this.report('off')
        else if (isWanted()) await work(this.client)
        return
      } catch (error) {
        if (!isWanted()) return
        const cause = this.interruption ?? error
        this.report(statusAfter(cause), messageOf(cause))
        if (this.status === 'stopped') return
      } finally {
        this.client?.close()
        this.client = this.interruption = undefined
      }
      await setTimeout(this.member.config().replication_timeout * 1000)
    }
  }

  private report(status: UpstreamStatus, message?: string): void {
    if (message !== undefined && message !== this.message) {
      log.error(`replication from ${this.peer} ${status === 'stopped' ? 'has stopped' : 'will retry'}: ${message}`)
    } else if (status === 'sync') log.info(`subscribed to ${this.peer}`)
    this.status = status
    this.message = message
    this.events.onChange()
  }
}
