import {RequestType} from '../../iproto/constants.js'
import {BARE_HEADER, encodeBallot, encodePosition, writeFrame, type PeerRequest} from '../../replication/messages.js'
import {MAX_REPLICA_ID, type Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import type {PeerChannel} from '../net/peer-channel.js'
import {boxError, ChangeType, clusterRow, encodeRow, Privilege, Request, SystemSpace} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import {LogHolds} from './log-holds.js'
import type {Member} from './member.js'
import {readPeerRequest} from './peer-request.js'
import {Relay} from './relay.js'
import {RowSender, sendTuples} from './row-sender.js'

/** How many times `replication_timeout` a replica may take nothing while it copies the data. */
const MAX_STALL_TIMEOUTS = 300

/** One request of a replica, and where its answer goes. */
interface Exchange {
  channel: PeerChannel
  sync: number
}

function sendPosition({channel, sync}: Exchange, vclock: Vclock): void {
  writeFrame(channel.out, {...BARE_HEADER, sync}, encodePosition(vclock))
  channel.flush()
}

/** Serves the instances that replicate from this one. */
export class Master {
  /** By the replica's UUID. That of a registered replica stays after it has ended, to show why. */
  readonly relays = new Map<string, Relay>()
  private readonly holds: LogHolds
  private registered: string[] = []

  constructor(private readonly member: Member) {
    this.holds = new LogHolds(member.store.retention)
  }

  /** Call it once the database is loaded. */
  start(wasRecovered: boolean): void {
    const {db, store} = this.member
    this.registered = [...db.schema.replicas.values()]
    if (wasRecovered) this.holds.holdForUnknown(this.registered.filter((uuid) => uuid !== store.instanceUuid))
    db.schema.onChange(({kind}) => kind === 'replica' && this.forgetExpelled())
  }

  /** The body of the answer to VOTE, which is given even while the database loads. */
  ballot(): Buffer {
    const {db, store} = this.member
    const vclock = store.wal ? store.vclock : store.retention.newestPosition()
    const oldestVclock = store.retention.oldestPosition()
    return encodeBallot({isReadOnly: this.member.config().read_only, isBusy: db.isReadOnly, vclock, oldestVclock})
  }

  /** Answers JOIN, FETCH_SNAPSHOT, REGISTER or SUBSCRIBE. */
  async serve(type: number, body: Buffer, exchange: Exchange): Promise<void> {
    const {db, store} = this.member
    if (!store.wal) throw boxError('LOADING')
    db.access.checkUniverse(exchange.channel.session.userId, Privilege.read)
    if (this.member.config().wal_mode === 'none') throw boxError('UNSUPPORTED', 'Replication', "wal_mode = 'none'")
    exchange.channel.maxStallSeconds = this.member.config().replication_timeout * MAX_STALL_TIMEOUTS
    if (type === RequestType.fetchSnapshot) {
      await this.sendData(exchange)
      sendPosition(exchange, store.vclock)
      return
    }
    const request = readPeerRequest(body)
    if (request.instanceUuid === store.instanceUuid) throw boxError('CONNECTION_TO_SELF')
    if (store.instanceId === 0 && !request.isAnonymous) {
      throw boxError('UNSUPPORTED', 'Anonymous replica', 'non-anonymous followers.')
    }
    if (type === RequestType.subscribe) return this.subscribe(request, exchange, store.wal)
    return this.admit(request, exchange, type === RequestType.join)
  }

  /** Sends the position, and then the tuples as they are there. */
  private sendData(exchange: Exchange, onPosition?: (vclock: Vclock) => void): Promise<void> {
    return this.member.store.readCommitted((view, vclock) => {
      onPosition?.(vclock)
      sendPosition(exchange, vclock)
      return sendTuples(exchange.channel, exchange.sync, view, this.member.db.tuples)
    })
  }

  /** Registers a replica, and brings it to a position where it is in `_cluster`. One that joins has no data yet. */
  private async admit(request: PeerRequest, exchange: Exchange, joins: boolean): Promise<void> {
    const {instanceUuid: uuid, vclock} = request
    const {db, store} = this.member
    const {channel} = exchange
    if (store.replicaIdOf(uuid) === undefined) {
      if (db.isReadOnly) throw boxError('READONLY')
      db.access.checkSpace(channel.session.userId, db.schema.requireSpace(SystemSpace.cluster), Privilege.write)
      this.formerId(request.instanceName)
    }
    log.info(`${joins ? 'joining' : 'registering'} replica ${uuid} at ${channel.session.link?.peer ?? ''}`)
    let held = vclock
    let sender
    try {
      if (joins) await this.sendData(exchange, (position) => this.holds.hold(uuid, (held = position)))
      else this.holds.hold(uuid, held)
      sender = new RowSender(channel, exchange.sync, store, held)
      if (store.replicaIdOf(uuid) === undefined) await this.register(request, channel)
      const registeredAt = store.vclock.clone()
      if (joins) sendPosition(exchange, registeredAt)
      await sender.sendUpTo(registeredAt)
      sendPosition(exchange, registeredAt)
    } finally {
      sender?.close()
      if (store.replicaIdOf(uuid) === undefined) this.holds.release(uuid)
    }
  }

  /** The id of the member whose place a replica of the same name takes. Throws BoxError while that one is alive. */
  private formerId(name: string | undefined): number | undefined {
    const {db, store} = this.member
    const [id] = [...db.schema.replicaNames].find(([, known]) => known === name) ?? []
    if (id === undefined) return undefined
    const relay = this.relays.get(db.schema.replicas.get(id)!)
    if (id !== store.instanceId && (!relay || relay.failure !== undefined)) return id
    throw boxError('CFG', 'replication', `the name ${name!} belongs to a member that is running`)
  }

  private register({instanceUuid: uuid, instanceName: name}: PeerRequest, {session}: PeerChannel): Promise<void> {
    const {db, gateway} = this.member
    return new Promise((resolve, reject: (error: Error) => void) =>
      gateway.inFiber(session, 0, (caller) => {
        try {
          const formerId = this.formerId(name)
          let id = formerId ?? 1
          if (formerId !== undefined) {
            const key = encodeRow([id])
            db.execute(caller, new Request().assign(ChangeType.delete, SystemSpace.cluster, key))
          }
          while (db.schema.replicas.has(id)) id++
          if (id > MAX_REPLICA_ID) throw boxError('REPLICA_MAX', id)
          const tuple = encodeRow(clusterRow(id, uuid, name))
          db.execute(caller, new Request().assign(ChangeType.insert, SystemSpace.cluster, tuple))
          if (db.commit(caller, (error) => (error ? reject(error) : resolve()))) resolve()
          log.info(`assigned id ${id} to replica ${uuid}`)
        } catch (error) {
          reject(error as Error)
        }
      }),
    )
  }

  private async subscribe(request: PeerRequest, {channel, sync}: Exchange, wal: WriteAheadLog): Promise<void> {
    const {instanceUuid: uuid, isAnonymous} = request
    this.checkSubscriber(request)
    const relay = new Relay(this.member, channel, sync, request)
    const hold = (vclock: Vclock) => {
      if (this.registered.includes(uuid)) this.holds.hold(uuid, vclock)
    }
    this.relays.set(uuid, relay)
    hold(request.vclock)
    log.info(`subscribed replica ${uuid} at ${channel.session.link?.peer ?? ''}, from ${request.vclock.toString()}`)
    try {
      await relay.run(wal, hold)
    } finally {
      if (isAnonymous && this.relays.get(uuid) === relay) this.relays.delete(uuid)
    }
  }

  private checkSubscriber({instanceUuid: uuid, isAnonymous, vclock}: PeerRequest): void {
    const {db, store} = this.member
    if (!isAnonymous && !this.registered.includes(uuid)) {
      // In a new mesh, the row that registers it may still be on its way here. Tarantool retries only on LOADING.
      const mayBeOnItsWay = this.member.config().replication !== undefined && !store.vclock.covers(vclock)
      throw mayBeOnItsWay ? boxError('LOADING') : boxError('UNKNOWN_REPLICA', uuid, db.schema.replicasetUuid ?? '')
    }
    const earlier = this.relays.get(uuid)
    if (earlier && earlier.failure === undefined) {
      throw boxError('CFG', 'replication', 'duplicate connection with the same replica UUID')
    }
  }

  private forgetExpelled(): void {
    const registered = [...this.member.db.schema.replicas.values()]
    for (const uuid of this.registered.filter((known) => !registered.includes(known))) {
      this.holds.release(uuid)
      this.relays.get(uuid)?.stop('the replica was removed from _cluster')
      this.relays.delete(uuid)
    }
    this.registered = registered
  }
}
