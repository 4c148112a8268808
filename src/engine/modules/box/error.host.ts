import {RAISE, type Lua, type Pushable} from '../../../lua/lua.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {ExtType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {registerDecoder, registerEncoder} from '../../codec/extensions.js'
import {ErrorObject} from '../../common/error-object.js'
import {readErrorStack, writeErrorStack} from '../../common/error-stack.js'
import {ERROR_NAMES, ERROR_TEMPLATES, ErrorCode, UnsupportedFeatureError} from '../../storage/index.js'
import {currentContext} from './context.js'
import {countError, ErrorValue, pushRaised} from './error-value.js'

/** The sizes of Tarantool's buffers, less the closing zero. */
const MAX_MESSAGE_BYTES = 511
const MAX_CUSTOM_TYPE_BYTES = 63

function pushOptional(lua: Lua, error: ErrorObject | undefined): number {
  if (error) ErrorValue.push(lua, error)
  else lua.pushNil()
  return 1
}

function plainAttribute(error: ErrorObject, name: string): Pushable {
  switch (name) {
    case 'code':
      return error.isClientError ? error.code : undefined
    case 'message':
      return error.exactMessage
    case 'type':
      return error.customType ?? error.type
    case 'base_type':
      return error.type
    case 'custom_type':
      return error.customType
    case 'errno':
      return error.errno || undefined
    case 'trace':
      return [{file: error.file, line: error.line}]
    default:
      return error.fields && Object.hasOwn(error.fields, name) ? error.fields[name] : undefined
  }
}

/** (code, message, custom type, level of the function to name in the trace) */
function newError(lua: Lua): number {
  const message = lua.checkBytes(2).subarray(0, MAX_MESSAGE_BYTES)
  const customType = lua.isNil(3) ? undefined : lua.checkBytes(3).toString('utf8', 0, MAX_CUSTOM_TYPE_BYTES)
  const error = ErrorObject.of(lua.checkInteger(1), message, customType === undefined ? 'ClientError' : 'CustomError')
  error.customType = customType
  countError(error)
  const position = /^(.*):(\d+): ?$/s.exec(lua.where(lua.checkInteger(4)))
  if (position) [error.file, error.line] = [position[1]!, Number(position[2])]
  return pushOptional(lua, error)
}

function marshalsErrors(): boolean {
  return currentContext().caller.settings?.get('error_marshaling_enabled')?.[0] === 0xc3
}

registerEncoder(ErrorValue, (lua, index, out) => {
  const error = ErrorValue.check(lua, index)
  if (!marshalsErrors()) return void out.string(error.exactMessage)
  const payload = new Writer()
  writeErrorStack(payload, error)
  out.extension(ExtType.error, payload.view())
})

registerDecoder(ExtType.error, (lua, payload) => pushOptional(lua, readErrorStack(new Cursor(payload))))

export default {
  new: newError,
  codes: (lua: Lua) =>
    lua.results(Object.fromEntries(Object.entries(ErrorCode).filter(([name]) => !name.startsWith('UNUSED')))),
  /** In the form that `string.format` takes. */
  template(lua: Lua) {
    const template = ERROR_TEMPLATES[ERROR_NAMES[lua.checkInteger(1)] ?? 'UNKNOWN']
    return lua.results(template.replace(/%(?:\.\*|ll)/g, '%'))
  },
  attribute(lua: Lua) {
    const error = ErrorValue.check(lua, 1)
    const name = lua.checkText(2)
    return name === 'prev' ? pushOptional(lua, error.prev) : lua.results(plainAttribute(error, name))
  },
  is_same: (lua: Lua) => lua.results(ErrorValue.get(lua, 1) === ErrorValue.get(lua, 2)),
  set_prev: (lua: Lua) => lua.results(ErrorValue.check(lua, 1).setPrev(ErrorValue.get(lua, 2))),
  last: (lua: Lua) => pushOptional(lua, currentContext().lastError),
  set_last(lua: Lua) {
    currentContext().lastError = ErrorValue.get(lua, 1)
    return 0
  },
  raise(lua: Lua) {
    pushRaised(lua, ErrorValue.check(lua, 1))
    return RAISE
  },
  unsupported(lua: Lua): never {
    throw new UnsupportedFeatureError(lua.checkText(1))
  },
}
