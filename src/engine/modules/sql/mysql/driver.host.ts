import type {Lua} from '../../../../lua/lua.js'
import {toPlainValue} from '../../../../lua/plain-value.js'
import {awaitLink, LinkHandle} from '../handle.js'
import {MysqlLink} from './link.js'
import type {Settings} from './session.js'

export default {
  /** ({host, port, user, password, db}) */
  new_link(lua: Lua) {
    LinkHandle.push(lua, new MysqlLink(toPlainValue(lua, 1) as Settings))
    return 1
  },

  /** (link, timeout, user, password, db) */
  change_user(lua: Lua) {
    const link = LinkHandle.check(lua, 1)
    if (!(link instanceof MysqlLink)) return lua.typeError(1, 'a MySQL connection')
    const [user, password, db] = [3, 4, 5].map((index) => lua.optText(index, undefined))
    const timeoutSeconds = lua.optNumber(2, undefined)
    return awaitLink(lua, link, {timeoutSeconds, work: () => link.changeUser({user, password, db})})
  },
}
