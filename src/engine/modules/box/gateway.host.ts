/** The way into Lua for the protocol server and for storage. */
import {messageOf} from '../../../errors/ctl-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import type {Integer} from '../../../msgpack/types.js'
import {ErrorObject} from '../../common/error-object.js'
import type {Session} from '../../common/session.js'
import {log} from '../../log/logger.js'
import type {Completion, LuaGateway, LuaRequest} from '../../net/lua-gateway.js'
import {FiberLocal, runInFiber, type Job} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {Caller, MAX_NAME_BYTES, UserId, type BoxError} from '../../storage/index.js'
import {askLua, pushBuiltin, tellLua} from './callback.js'
import {currentContext, type Context} from './context.js'
import {toErrorObject} from './error-value.js'
import {pushTuple} from './tuple-value.js'

const {db} = server
/** The session events that have Lua triggers. */
const watchedEvents = new Set<string>()

/** The function of box/gateway.lua, with which every fiber of a session starts. */
let entry: Ref
const openings = new FiberLocal<HostFunction>()

/**
 * Runs a Lua function in a fiber of a session. `open` pushes the function and its arguments, and counts the arguments;
 * it runs in the fiber, where a lack of memory is an ordinary error. `done` is called once, whatever happens, and a
 * transaction that is left open is rolled back before it.
 */
function runInSession(
  session: Session,
  sync: Integer,
  open: HostFunction,
  done: (error: BoxError | undefined) => void,
): void {
  const job: Job = {
    name: 'pool',
    start(lua, fiber) {
      const context = currentContext(fiber)
      context.join(session)
      context.sync = sync
      openings.set(open, fiber)
      lua.pushRef(entry)
      return 0
    },
    done(lua, succeeded) {
      const error = succeeded ? undefined : toErrorObject(lua)
      const {caller} = currentContext()
      if (caller.txn) db.rollback(caller)
      done(error)
    },
  }
  try {
    runInFiber(job)
  } catch (error) {
    done(ErrorObject.ofLua(messageOf(error)))
  }
}

function runTriggers(event: string, session: Session, done: Completion, ...args: (string | boolean)[]): void {
  if (!watchedEvents.has(event)) return done()
  const open: HostFunction = (lua) => {
    pushBuiltin(lua, 'box/session-events', 'run')
    return lua.results(event, ...args)
  }
  runInSession(session, 0, open, done)
}

/** The functions of box/call.lua that serve requests. */
const servers: Partial<Record<LuaRequest['kind'], Ref>> = {}

function pushServer(lua: Lua, kind: LuaRequest['kind']): void {
  const known = servers[kind]
  if (known !== undefined) return lua.pushRef(known)
  pushBuiltin(lua, 'box/call', kind)
  servers[kind] = lua.ref(-1)
}

const doNothing: HostFunction = () => 0

const gateway: LuaGateway = {
  run(session, request, done) {
    let context: Context | undefined
    const open: HostFunction = (lua) => {
      context = currentContext()
      context.request = request
      context.answer = done
      pushServer(lua, request.kind)
      if (request.kind === 'eval') return 0
      // No function has a longer name, so the rest need not be copied for a call that will be refused.
      lua.pushBytes(request.text, 0, Math.min(request.text.length, MAX_NAME_BYTES + 1))
      return 1
    }
    runInSession(session, request.sync, open, (error) => error && (!context || context.answer) && done(error))
  },
  inFiber(session, sync, work) {
    let hasBegun = false
    const open: HostFunction = (lua) => {
      lua.pushFunction(doNothing)
      hasBegun = true
      work(currentContext().caller)
      return 0
    }
    runInSession(session, sync, open, (error) => {
      if (hasBegun) return error && log.error(error.message)
      // Lua is out of memory. The work needs none itself, and it reports the failure of a trigger.
      const caller = new Caller(UserId.guest)
      caller.identity = session.identity
      work(caller)
    })
  },
  onConnect: (session, done) => runTriggers('on_connect', session, done),
  onAuth: (session, userName, succeeded, done) => runTriggers('on_auth', session, done, userName, succeeded),
  onDisconnect(session, done) {
    runTriggers('on_disconnect', session, (error) => {
      if (error) log.error(error.message)
      done()
    })
  },
}

server.gateway = gateway

db.access.onDenied = ({fields}) => {
  const event = 'on_access_denied'
  if (!watchedEvents.has(event)) return
  const args = [fields?.access_type, fields?.object_type, fields?.object_name]
  tellLua('box/session-events', 'run', (lua) => lua.results(event, ...args))
}

db.callKeyFunction = (func, tuple) => {
  const pushArguments: HostFunction = (lua) => {
    lua.pushText(func.name)
    pushTuple(lua, db.tuples.view(tuple))
    return 2
  }
  return askLua('box/persistent', 'make_keys', pushArguments, (lua, first) => lua.toBytes(first))
}

// Recovery takes the stored functions as they are, and compiles each at its first call.
db.checkFunctionBody = ({name, body, isSandboxed}) => {
  if (body === undefined || server.status !== 'running') return
  tellLua('box/persistent', 'compile', (lua) => lua.results(name, body, isSandboxed))
}

db.onUpsertSkip = (error) => log.error(`UPSERT operation failed: ${error.message}`)

export default {
  set_entry(lua: Lua) {
    entry = lua.ref(1)
    return 0
  },
  /** Gives the function that the fiber is to run, and its arguments. */
  open: (lua: Lua) => 1 + openings.get()!(lua),
  /** (event, whether it has triggers) */
  watch(lua: Lua) {
    if (lua.toBoolean(2)) watchedEvents.add(lua.checkText(1))
    else watchedEvents.delete(lua.checkText(1))
    return 0
  },
}
