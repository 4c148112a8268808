/** The way into Lua for the protocol server and for storage. */
import type {HostFunction, Lua} from '../../../lua/lua.js'
import type {Integer} from '../../../msgpack/types.js'
import {log} from '../../log/logger.js'
import type {Completion, LuaGateway} from '../../net/lua-gateway.js'
import {runInFiber} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import type {Session} from '../../server/session.js'
import type {BoxError, Caller} from '../../storage/index.js'
import {askLua, pushBuiltin, tellLua} from './callback.js'
import {currentContext, releaseStorage, type Context} from './context.js'
import {toErrorObject} from './error-value.js'
import {pushTuple} from './tuple-value.js'

const {db} = server
/** The session events that have Lua triggers. */
const watchedEvents = new Set<string>()

/**
 * Runs a Lua function in a fiber of a session. `start` pushes the function and its arguments, and counts the arguments.
 * A transaction that is left open is rolled back before `done`.
 */
function runInSession(
  session: Session,
  sync: Integer,
  start: (lua: Lua, context: Context) => number,
  done: (error: BoxError | undefined) => void,
): void {
  let context: Context
  runInFiber({
    name: 'pool',
    start(lua, fiber) {
      context = currentContext(fiber)
      context.join(session)
      context.sync = sync
      return start(lua, context)
    },
    done(lua, succeeded) {
      const error = succeeded ? undefined : toErrorObject(lua, -1)
      if (context.caller.txn) db.rollback(context.caller)
      done(error)
    },
  })
}

function runTriggers(event: string, session: Session, done: Completion, ...args: (string | boolean)[]): void {
  if (!watchedEvents.has(event)) return done()
  const start: HostFunction = (lua) => {
    pushBuiltin(lua, 'box/session-events', 'run')
    return lua.results(event, ...args)
  }
  runInSession(session, 0, start, done)
}

const works = new WeakMap<Context, (caller: Caller) => void>()

function doWork(): number {
  const context = currentContext()
  works.get(context)?.(context.caller)
  return 0
}

const gateway: LuaGateway = {
  run(session, {kind, text, args, sync}, done) {
    const start = (lua: Lua, context: Context): number => {
      context.answer = done
      pushBuiltin(lua, 'box/call', kind)
      return lua.results(text, args)
    }
    runInSession(session, sync, start, (error) => error && done(error))
  },
  inFiber(session, sync, work) {
    const start = (lua: Lua, context: Context): number => {
      works.set(context, work)
      lua.pushFunction(doWork)
      return 0
    }
    runInSession(session, sync, start, (error) => error && log.error(error.message))
  },
  onConnect: (session, done) => runTriggers('on_connect', session, done),
  onAuth: (session, userName, succeeded, done) => runTriggers('on_auth', session, done, userName, succeeded),
  onDisconnect(session, done) {
    runTriggers('on_disconnect', session, (error) => {
      if (error) log.error(error.message)
      releaseStorage(session)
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
  /** (event, whether it has triggers) */
  watch(lua: Lua) {
    if (lua.toBoolean(2)) watchedEvents.add(lua.checkText(1))
    else watchedEvents.delete(lua.checkText(1))
    return 0
  },
}
