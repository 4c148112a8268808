import {constants} from 'node:os'
import {HandleType} from '../../../lua/cdata.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {systemError} from '../../common/system-error.js'
import {park, type Wait} from '../../runtime/scheduler.js'
import type {Header} from './connection.js'
import {Failure, FAILURES} from './failure.js'
import type {Options} from './options.js'
import {Pool} from './pool.js'
import {Transfer} from './transfer.js'

const PoolHandle = new HandleType<Pool>('httpc', {finalize: (pool) => pool.closeIdle()})

/** Gives the status, the reason of a failure, the headers, the version and the body. */
function pushOutcome(lua: Lua, {reply, firstReply = reply}: Transfer, error?: unknown): number {
  const [{status, body}, {headers, version}] = [reply, firstReply]
  let failure: {status?: number; reason: string} | undefined
  if (error instanceof Failure) failure = FAILURES[error.kind]
  else if (error instanceof Error) throw error
  if (failure && !failure.status) throw systemError(`curl: ${failure.reason}`, constants.errno.EINVAL)
  return lua.results(failure?.status ?? status, failure?.reason, headers, version, Buffer.concat(body))
}

/** request(pool, method, url, body, headers as "name:value" lines, options) */
const request: HostFunction = (lua) => {
  const options = toPlainValue(lua, 6) as Options
  const lines = lua.checkText(5, 'latin1').matchAll(/([^:\n]*):([^\n]*)/g)
  const transfer = new Transfer(PoolHandle.check(lua, 1), {
    method: lua.checkText(2),
    url: lua.checkText(3),
    body: lua.isNil(4) ? undefined : lua.toBytes(4),
    headers: Array.from(lines, ([, name, value]) => [name, value] as Header),
    options,
  })
  const begin = (wait: Wait) => {
    const end = (error?: unknown) => wait.wake((lua) => pushOutcome(lua, transfer, error))
    transfer.run().then(end, end)
    return () => transfer.abort()
  }
  return park(lua, begin, {
    timeoutSeconds: options.timeout,
    onTimeout: (lua) => pushOutcome(lua, transfer, new Failure('timeout')),
    mayFollowCancel: true,
  })
}

export default {
  request,
  timeout: FAILURES.timeout,
  new_pool(lua: Lua) {
    PoolHandle.push(lua, new Pool(lua.checkInteger(1), lua.checkInteger(2)))
    return 1
  },
  count_sockets(lua: Lua) {
    const {socketsAdded, socketsInUse} = PoolHandle.check(lua, 1)
    return lua.results(socketsAdded, socketsAdded - socketsInUse)
  },
}
