import type {Lua} from '../../../lua/lua.js'
import {awaitLink, LinkHandle} from './handle.js'
import {pushResults, toParameter} from './values.js'

const FIRST_PARAMETER = 6

export default {
  /** (link, timeout) */
  open(lua: Lua) {
    const link = LinkHandle.check(lua, 1)
    const timeoutSeconds = lua.optNumber(2, link.connectTimeoutSeconds)
    return awaitLink(lua, link, {timeoutSeconds, work: () => link.open()})
  },

  /** (link, timeout, whether to keep NULLs, whether rows are arrays, sql, parameters...) */
  execute(lua: Lua) {
    const link = LinkHandle.check(lua, 1)
    const style = {keepNull: lua.toBoolean(3), byPosition: lua.toBoolean(4)}
    const sql = lua.toBytes(5)
    const parameters = Array.from({length: lua.top - FIRST_PARAMETER + 1}, (_, offset) =>
      toParameter(lua, FIRST_PARAMETER + offset, offset + 1),
    )
    return awaitLink(lua, link, {
      timeoutSeconds: lua.optNumber(2, undefined),
      isCleanUp: sql.equals(Buffer.from('ROLLBACK')),
      work: () => link.execute(sql, parameters),
      finish(lua, results) {
        pushResults(lua, results, style)
        return 1
      },
    })
  },

  quote: (lua: Lua) => lua.results(LinkHandle.check(lua, 1).quote(lua.checkBytes(2))),
  quote_name: (lua: Lua) => lua.results(LinkHandle.check(lua, 1).quoteName(lua.checkBytes(2))),
  in_transaction: (lua: Lua) => lua.results(LinkHandle.check(lua, 1).isInTransaction),
  end_reason: (lua: Lua) => lua.results(LinkHandle.check(lua, 1).endReason),

  close(lua: Lua) {
    LinkHandle.check(lua, 1).close()
    return 0
  },
}
