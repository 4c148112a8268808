import {LuaType} from '../../../lua/c-api.js'
import {HandleType} from '../../../lua/cdata.js'
import {addErrorTranslator, type Lua} from '../../../lua/lua.js'
import {ErrorObject} from '../../common/error-object.js'
import {describeError} from '../../runtime/host-lua.js'
import {server} from '../../server/server.js'
import {BoxError} from '../../storage/index.js'
import {currentContext} from './context.js'

export const ErrorValue = new HandleType<ErrorObject>('error', {cdata: true})

/** For `box.stat`, once for each error that is made. */
export function countError(error: ErrorObject): void {
  if (error.isClientError) server.statistics.errors++
}

/** Pushes an error that is about to be raised, which makes it the fiber's `box.error.last()`. */
export function pushRaised(lua: Lua, error: BoxError): void {
  const object = ErrorObject.from(error)
  if (object !== error) countError(object)
  currentContext().lastError = object
  ErrorValue.push(lua, object)
}

/** The raised Lua value at the top, as an error that can pass through storage or go to a client. */
export function toErrorObject(lua: Lua): ErrorObject {
  const isText = lua.type(-1) === LuaType.string
  return ErrorValue.get(lua, -1) ?? ErrorObject.ofLua(isText ? lua.viewBytes(-1) : describeError(lua))
}

addErrorTranslator((lua, thrown) => {
  if (!(thrown instanceof BoxError)) return false
  pushRaised(lua, thrown)
  return true
})
