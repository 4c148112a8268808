import {CtlError, messageOf} from '../../../errors/ctl-error.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua, Pushable} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {hidePassword} from '../../../iproto/uri.js'
import {log} from '../../log/logger.js'
import {logSettings} from '../../log/settings.js'
import {awaitPromise, canYield} from '../../runtime/scheduler.js'
import {LOG_OPTIONS, type Configuration} from '../../server/config.js'
import {abandonStart, server} from '../../server/server.js'
import {BoxError, ErrorCode} from '../../storage/index.js'

const UNCANCELLABLE = {cancellable: false}

function checkArgument(lua: Lua): Configuration {
  const options = toPlainValue(lua, 1) as Record<string, unknown> | unknown[]
  return server.check(Array.isArray(options) ? {1: options[0]} : options)
}

function values(): Record<string, unknown> {
  const logOptions = Object.entries(LOG_OPTIONS).map(([name, setting]) => [name, logSettings[setting]] as const)
  return {...server.config, ...Object.fromEntries(logOptions)}
}

function logChanges(names: readonly string[], before: Record<string, unknown>): void {
  const now = values()
  const show = (value: unknown) =>
    JSON.stringify(value ?? null, (key, part: unknown) => {
      if (key === 'password') return undefined
      return typeof part === 'string' ? hidePassword(part) : part
    })
  for (const name of names.filter((named) => show(now[named]) !== show(before[named]))) {
    log.info(`set '${name}' configuration option to ${show(now[name])}`)
  }
}

let firstNames: string[] = []

export default {
  values: (lua: Lua) => lua.results(values() as Pushable),
  status: (lua: Lua) => lua.results(server.status),

  /** (options) Returns the names of the options that were given. */
  prepare(lua: Lua) {
    if (!canYield(lua)) throw new LuaError('the first box.cfg must be called where a fiber may yield', 0)
    const configuration = checkArgument(lua)
    server.prepare(configuration)
    return lua.results((firstNames = configuration.named))
  },

  /** (the error of an on_schema_init trigger) */
  abandon: (lua: Lua) => abandonStart(new CtlError(lua.checkText(1), [])),

  load: (lua: Lua) =>
    awaitPromise(
      lua,
      server.load().then(() => logChanges(firstNames, {})),
      undefined,
      UNCANCELLABLE,
    ),

  /** (options) Returns the names of the options that were given. */
  reconfigure(lua: Lua) {
    const configuration = checkArgument(lua)
    const before = values()
    const finish = (resumed: Lua) => {
      logChanges(configuration.named, before)
      return resumed.results(configuration.named)
    }
    const listening = server.reconfigure(configuration)?.catch((error: unknown) => {
      throw new BoxError(ErrorCode.SYSTEM, messageOf(error), 'SocketError')
    })
    return listening ? awaitPromise(lua, listening, finish, UNCANCELLABLE) : finish(lua)
  },

  /** The options are in force by now, so a cancellation ends only the wait. */
  await_peers: (lua: Lua) =>
    server.syncing ? awaitPromise(lua, server.syncing, undefined, {mayFollowCancel: true}) : 0,
}
