import type {Lua} from '../../../../lua/lua.js'
import {toPlainValue} from '../../../../lua/plain-value.js'
import {LinkHandle} from '../handle.js'
import {PgLink} from './link.js'
import {numberMarks} from './parameters.js'
import {parseConnectionString, type Settings} from './settings.js'

export default {
  /** (a connection string, or a table of its keywords) */
  new_link(lua: Lua) {
    const settings = lua.isString(1) ? parseConnectionString(lua.toText(1)) : (toPlainValue(lua, 1) as Settings)
    LinkHandle.push(lua, new PgLink(settings))
    return 1
  },

  number_marks: (lua: Lua) => lua.results(Buffer.from(numberMarks(lua.checkText(1, 'latin1')), 'latin1')),
}
