import type {Lua} from '../../../lua/lua.js'
import {heap} from '../../../lua/vm.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {nameFrom} from '../../../msgpack/names.js'
import {pushDecoded} from '../../codec/decode.js'
import {encodeValue} from '../../codec/encode.js'
import type {LuaRequest} from '../../net/lua-gateway.js'
import {server} from '../../server/server.js'
import {boxError, Privilege, runsAsOwner, UnsupportedFeatureError} from '../../storage/index.js'
import {checkArgumentCost} from './argument-cost.js'
import {currentContext} from './context.js'
import {withScratch, type Scratch} from './scratch.js'

const {access} = server.db

function functionName(lua: Lua): string {
  if (!lua.isString(1)) lua.typeError(1, 'string')
  const start = lua.stringAddress(1)
  return nameFrom(heap, start, start + lua.lastLength)
}

/** Gives whether the function's source is in `_func`, and its owner's id if it is setuid. */
function authorizeCall(lua: Lua): number {
  const func = access.checkCall(currentContext().caller.userId, functionName(lua))
  if (func?.language === 'C') throw new UnsupportedFeatureError('functions written in C')
  if (func?.language === 'SQL_BUILTIN') throw boxError('UNSUPPORTED', 'sql builtin function', 'Lua frontend')
  return lua.results(func?.body !== undefined, func && runsAsOwner(func) ? func.ownerId : undefined)
}

function currentRequest(): LuaRequest {
  const {request} = currentContext()
  if (!request) throw new Error('this fiber serves no request')
  return request
}

/** Gives the arguments of the fiber's request. They stay outside Lua until its rights have been checked. */
function decodeArguments(lua: Lua): number {
  const {args} = currentRequest()
  checkArgumentCost(args)
  const cursor = new Cursor(args)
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
  context.answer = undefined
  return 0
}

export default {
  authorize_call: authorizeCall,
  /** Gives the code of the fiber's request. */
  authorize_eval(lua: Lua) {
    access.checkUniverse(currentContext().caller.userId, Privilege.execute)
    return lua.results(currentRequest().text)
  },
  arguments: decodeArguments,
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
