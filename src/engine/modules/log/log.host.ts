import {explainSystemError} from '../../../errors/system-error.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {LogLevel} from '../../log/levels.js'
import {log} from '../../log/logger.js'
import {OptionError} from '../../log/option-error.js'
import {adjustLog, checkLogSettings, logSettings, openLog} from '../../log/settings.js'

const optionalText = (lua: Lua, index: number) => (lua.isNil(index) ? undefined : lua.toText(index))

export default {
  levels: LogLevel,

  /** (level, module) */
  is_enabled: (lua: Lua) => lua.results(log.isEnabled(lua.toNumber(1), optionalText(lua, 2))),

  /** (level, message, file, line, whether the message is a JSON object, module) */
  write(lua: Lua) {
    const position = lua.isNil(3) ? undefined : {file: lua.toText(3), line: lua.toNumber(4)}
    log.write(lua.toNumber(1) as LogLevel, lua.checkBytes(2), position, lua.toBoolean(5), optionalText(lua, 6))
    return 0
  },

  settings: (lua: Lua) => lua.results({...logSettings}),

  /** (changes, whether to open the log) Returns nothing, or the option that is wrong and why. */
  change(lua: Lua) {
    try {
      const settings = checkLogSettings(toPlainValue(lua, 1) as object)
      if (lua.toBoolean(2)) openLog(settings)
      else adjustLog(settings)
      return 0
    } catch (error) {
      if (error instanceof OptionError) return lua.results(error.option, error.reason)
      const failure = explainSystemError(error)
      throw failure ? new LuaError(`log.cfg: ${failure.message}`, 3) : error
    }
  },

  rotate() {
    log.rotate()
    return 0
  },

  pid: (lua: Lua) => lua.results(log.readerPid),
}
