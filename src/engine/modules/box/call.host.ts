import type {Lua} from '../../../lua/lua.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {pushDecoded} from '../../codec/decode.js'
import {encodeValue} from '../../codec/encode.js'
import {server} from '../../server/server.js'
import {boxError, Privilege, UnsupportedFeatureError} from '../../storage/index.js'
import {currentContext} from './context.js'
import {withScratch, type Scratch} from './scratch.js'

const {access} = server.db

/** Gives whether the function's source is in `_func`, and its owner's id if it is setuid. */
function authorizeCall(lua: Lua): number {
  const func = access.checkCall(currentContext().caller.userId, lua.checkText(1))
  if (func?.language === 'C') throw new UnsupportedFeatureError('functions written in C')
  if (func?.language === 'SQL_BUILTIN') throw boxError('UNSUPPORTED', 'sql builtin function', 'Lua frontend')
  return lua.results(func?.body !== undefined, func?.isSetuid ? func.ownerId : undefined)
}

/** Gives the values of an encoded array. */
function decode(lua: Lua): number {
  const cursor = new Cursor(lua.checkBytes(1))
  const count = cursor.readArrayLength()
  lua.reserve(count + 8)
  for (let left = count; left > 0; left--) pushDecoded(lua, cursor)
  return count
}

function encodeArguments(lua: Lua, scratch: Scratch): Buffer {
  scratch.out.arrayLength(lua.top)
  scratch.writeValues(lua, 1)
  return scratch.out.view()
}

function answer(results: Buffer): number {
  const context = currentContext()
  if (context.caller.txn) throw boxError('FUNCTION_TX_ACTIVE')
  context.answer?.(results)
  return 0
}

export default {
  authorize_call: authorizeCall,
  authorize_eval() {
    access.checkUniverse(currentContext().caller.userId, Privilege.execute)
    return 0
  },
  decode,
  encode: withScratch((lua, scratch) => lua.results(encodeArguments(lua, scratch))),
  /** Answers the fiber's request with the arguments. */
  reply: withScratch((lua, scratch) => answer(encodeArguments(lua, scratch))),
  reply_with_list: withScratch((lua, scratch) => {
    scratch.writeArray(lua, 1)
    return answer(scratch.out.view())
  }),
  is_array: withScratch((lua, scratch) => {
    encodeValue(lua, 1, scratch.out)
    return lua.results(scratch.holdsArray(0))
  }),
}
