import {randomBytes} from 'node:crypto'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {PUSH_TYPE, RequestType} from '../../iproto/constants.js'
import type {Integer} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'
import {encodePosition} from '../../replication/messages.js'
import {ErrorObject} from '../common/error-object.js'
import type {Session} from '../common/session.js'
import {log} from '../log/logger.js'
import {
  BoxError,
  boxError,
  Caller,
  NO_TUPLE,
  Postponed,
  Request,
  UnsupportedFeatureError,
  UserId,
} from '../storage/index.js'
import {provesIdentity} from './authenticate.js'
import type {Outbox} from './outbox.js'
import {Packet} from './packet.js'
import {beginData, beginReply, endReply, writeData, writeErrorReply} from './replies.js'
import type {Service} from './service.js'

const SALT_BYTES = 32
/** A frame's length has 32 bits, and connectors take it as signed. */
const MAX_REPLY_BYTES = 2 ** 31 - 2 ** 20
const REPLY_FRAMING_BYTES = 64
const EMPTY_MAP = Buffer.from([0x80])
const packet = new Packet()
const plainChange = new Request()

/** A bug ends only the request that met it. */
function asBoxError(thrown: unknown): BoxError {
  if (thrown instanceof BoxError) return thrown
  if (!(thrown instanceof CtlError)) {
    log.error(`a request failed unexpectedly: ${(thrown instanceof Error && thrown.stack) || messageOf(thrown)}`)
  }
  return boxError('SYSTEM', messageOf(thrown))
}

export interface ResponderEvents {
  /** After a reply or a push that comes later than its request. */
  onLateReply(): void
  /** For a request whose answer is a stream of rows. */
  onReplica(type: number, sync: number, body: Buffer): void
}

/** Serves the requests of one session. Reads and plain changes go straight to storage, with no fiber and no closure. */
export class Responder {
  readonly salt = randomBytes(SALT_BYTES)
  /** Requests that will be answered later. */
  inFlight = 0
  /** The next request must wait, since it runs as whoever this one signs in. */
  isSigningIn = false
  private readonly caller: Caller

  constructor(
    private readonly service: Service,
    private readonly session: Session,
    private readonly outbox: Outbox,
    private readonly events: ResponderEvents,
  ) {
    this.caller = new Caller(UserId.guest)
    this.caller.settings = session.settings
  }

  /** Answers a frame, now or later. It does not throw. */
  serve(bytes: Buffer, start: number, end: number): void {
    try {
      packet.readHeader(bytes, start, end)
      const {version} = this.service.db.schema
      // Tarantool 2.6 gives the two numbers in this order.
      if (packet.schemaVersion !== 0 && packet.schemaVersion !== version) {
        throw boxError('WRONG_SCHEMA_VERSION', packet.schemaVersion, version)
      }
      this.caller.identity = this.session.identity
      this.dispatch()
    } catch (error) {
      this.replyError(error, packet.sync)
    }
  }

  push(value: Buffer, sync: Integer): void {
    const out = this.outbox.ready
    const start = beginReply(out, PUSH_TYPE, sync, this.service.db.schema.version)
    endReply(beginData(out, 1).raw(value), start)
    this.events.onLateReply()
  }

  replyError(thrown: unknown, sync: Integer): void {
    // What comes out of Lua was counted there.
    if (!(thrown instanceof ErrorObject)) this.service.statistics.errors++
    writeErrorReply(this.outbox.ready, asBoxError(thrown), sync, this.service.db.schema.version)
  }

  private dispatch(): void {
    if (!this.service.store.wal && packet.type !== RequestType.vote) throw boxError('LOADING')
    switch (packet.type) {
      case RequestType.select:
        return this.select()
      case RequestType.insert:
      case RequestType.replace:
      case RequestType.update:
      case RequestType.delete:
      case RequestType.upsert:
        return this.change()
      case RequestType.call:
      case RequestType.call16:
      case RequestType.eval:
        return this.runLua()
      case RequestType.ping:
        packet.skipBody()
        return this.replyWith(EMPTY_MAP)
      case RequestType.auth:
        return this.signIn()
      case RequestType.execute:
      case RequestType.prepare:
        throw new UnsupportedFeatureError('SQL')
      case RequestType.vote:
        return this.replyWith(this.service.master.ballot())
      case RequestType.voteDeprecated:
        return this.replyWith(encodePosition(this.service.store.vclock))
      case RequestType.join:
      case RequestType.subscribe:
      case RequestType.fetchSnapshot:
      case RequestType.register:
        return this.events.onReplica(
          packet.type,
          Number(packet.sync),
          packet.bytes.subarray(packet.bodyStart, packet.end),
        )
      default:
        throw boxError('UNKNOWN_REQUEST_TYPE', packet.type)
    }
  }

  private select(): void {
    const {db} = this.service
    packet.readSelect()
    const {spaceId, indexId, iterator, bytes, keyStart, offset, limit} = packet
    const tuples = db.select(this.caller, spaceId, indexId, iterator, bytes, keyStart, offset, limit)
    const out = this.outbox.ready
    if (tuples.length > 1) {
      const sizeBytes = tuples.reduce((sum, tuple) => sum + db.tuples.size(tuple), 0)
      if (sizeBytes > MAX_REPLY_BYTES) throw boxError('ILLEGAL_PARAMS', 'the reply would be over 2 GiB: use a limit')
      out.reserve(sizeBytes)
    }
    const start = this.beginReply(out, packet.sync)
    beginData(out, tuples.length)
    for (const tuple of tuples) db.tuples.writeTo(out, tuple)
    endReply(out, start)
  }

  private change(): void {
    const {db} = this.service
    const {type, bytes, bodyStart, end, sync} = packet
    const space = db.schema.spaces.get(plainChange.decode(type, bytes, bodyStart, end).spaceId)
    const hasTriggers = space !== undefined && space.beforeReplace.length + space.onReplace.length > 0
    if (!hasTriggers && !space?.applyToSchema) return this.execute(this.caller, plainChange, sync)
    const request = new Request().decode(type, bytes, bodyStart, end)
    request.mayWait = space.applyToSchema !== undefined
    const {identity} = this.session
    const attempt = (caller: Caller): void => {
      // The session may sign in anew while the request waits.
      caller.identity = identity
      try {
        this.execute(caller, request, sync)
      } catch (error) {
        if (error instanceof Postponed) return void error.until.then(attemptInFiber)
        this.replyError(error, sync)
      }
      this.finish()
    }
    const attemptInFiber = () => this.service.gateway.inFiber(this.session, sync, attempt)
    this.begin()
    if (hasTriggers) attemptInFiber()
    else attempt(this.caller)
  }

  private execute(caller: Caller, request: Request, sync: Integer): void {
    const {db} = this.service
    const tuple = db.execute(caller, request)
    const {held} = this.outbox
    const start = held.pos
    let replyBytes: number | undefined
    try {
      this.beginReply(held, sync)
      beginData(held, tuple === NO_TUPLE ? 0 : 1)
      if (tuple !== NO_TUPLE) db.tuples.writeTo(held, tuple)
      endReply(held, start)
      replyBytes = held.pos - start
      if (db.needsCommit(caller) && !db.commit(caller, this.onCommit)) this.begin()
      else this.outbox.releaseNewest(replyBytes)
    } catch (error) {
      this.outbox.dropNewest(replyBytes ?? held.pos - start)
      db.rollback(caller)
      throw error
    }
  }

  private readonly onCommit = (error: BoxError | undefined): void => {
    if (error) {
      this.service.statistics.errors++
      this.outbox.failOldest(error, this.service.db.schema.version)
    } else this.outbox.releaseOldest()
    this.finish()
  }

  private runLua(): void {
    const {gateway, statistics} = this.service
    const request = packet.readLuaRequest()
    if (request.kind === 'eval') statistics.evals++
    else statistics.calls++
    this.begin()
    gateway.run(this.session, request, (outcome) => {
      if (outcome instanceof BoxError) this.replyError(outcome, request.sync)
      else {
        const out = this.outbox.ready
        // Whatever fails must do so before half a reply is written; the error then comes back here.
        if (outcome.length > MAX_REPLY_BYTES) throw boxError('ILLEGAL_PARAMS', 'the reply would be over 2 GiB')
        out.reserve(outcome.length + REPLY_FRAMING_BYTES)
        const start = this.beginReply(out, request.sync)
        writeData(out, outcome)
        endReply(out, start)
      }
      this.finish()
    })
  }

  private signIn(): void {
    const {db, gateway, statistics} = this.service
    const {sync} = packet
    const {userName, proof} = packet.readAuth()
    statistics.auths++
    // An unknown name gets the answer to a wrong password, so that names cannot be probed for.
    const named = db.schema.users.named(userName)
    const user = named?.type === 'user' ? named : undefined
    const proven = provesIdentity(user, proof, this.salt) ? user : undefined
    if (proven) db.access.checkSession(proven.id)
    // Taken now, as the user may be dropped while the triggers run.
    const identity = proven && db.schema.identities.of(proven.id)
    this.begin()
    this.isSigningIn = true
    gateway.onAuth(this.session, userName, proven !== undefined, (refusal) => {
      this.isSigningIn = false
      if (refusal instanceof BoxError) this.replyError(refusal, sync)
      else if (!identity) this.replyError(boxError('PASSWORD_MISMATCH', userName), sync)
      else {
        this.session.identity = identity
        this.replyWith(EMPTY_MAP, sync)
      }
      this.finish()
    })
  }

  private replyWith(body: Buffer, sync = packet.sync): void {
    const out = this.outbox.ready
    const start = this.beginReply(out, sync)
    endReply(out.raw(body), start)
  }

  private beginReply(out: Writer, sync: Integer): number {
    return beginReply(out, RequestType.ok, sync, this.service.db.schema.version)
  }

  private begin(): void {
    this.inFlight++
    this.service.work.inFlight++
  }

  private finish(): void {
    this.inFlight--
    this.service.work.release()
    this.events.onLateReply()
  }
}
