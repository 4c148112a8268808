import type {Integer} from '../../../msgpack/types.js'
import type {ErrorObject} from '../../common/error-object.js'
import {Session} from '../../common/session.js'
import type {LuaRequest} from '../../net/lua-gateway.js'
import {fiberHooks, FiberLocal, type Fiber} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {Caller, UserId} from '../../storage/index.js'

/** What `box` keeps for each fiber: who it acts as, its transaction, its session and its last error. */
export class Context {
  caller = new Caller(UserId.admin)
  lastError: ErrorObject | undefined = undefined
  /** The id of the request that the fiber serves. */
  sync: Integer = 0
  request: LuaRequest | undefined = undefined
  /** Sends the encoded results of that request. Unset once it has. */
  answer: ((results: Buffer) => void) | undefined = undefined
  private joined: Session | undefined = undefined
  private ownsSession = false

  /** A fiber that serves no client gets a session of its own when it first needs one. */
  get session(): Session {
    return this.joined ?? this.open(new Session('background', UserId.admin))
  }

  /** Acts for a session that outlives the fiber. */
  join(session: Session): void {
    this.leave()
    this.joined = session
    this.caller.identity = session.identity
    this.caller.settings = session.settings
  }

  /** Acts for a new session, which ends with the fiber. */
  open(session: Session): Session {
    const {identity} = this.caller
    this.join(session)
    this.caller.identity = identity
    this.ownsSession = true
    return session
  }

  leave(): void {
    if (this.ownsSession) this.joined?.close()
    this.ownsSession = false
  }
}

const contexts = new FiberLocal<Context>()

/** Of the running fiber, unless another is named. */
export function currentContext(fiber?: Fiber): Context {
  let context = contexts.get(fiber)
  if (!context) contexts.set((context = new Context()), fiber)
  return context
}

/** A trigger joins the transaction that fired it, even if that is not the fiber's own, as in recovery. */
export function asCaller<T>(caller: Caller, work: () => T): T {
  const context = currentContext()
  const own = context.caller
  context.caller = caller
  try {
    return work()
  } finally {
    context.caller = own
  }
}

fiberHooks.onYield.push((fiber) => {
  const caller = contexts.get(fiber)?.caller
  if (caller?.txn) server.db.abortOnYield(caller)
})

fiberHooks.onEnd.push((fiber) => {
  const context = contexts.get(fiber)
  if (!context) return
  if (context.caller.txn) server.db.rollback(context.caller)
  context.leave()
})
