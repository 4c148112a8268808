// Apart from merger.host, so that merging tables does not load ffi.
import type {Lua} from '../../../lua/lua.js'
import {skipValues} from '../../../msgpack/skip.js'
import {MpType, MsgpackError, typeOfByte} from '../../../msgpack/types.js'
import {boxError} from '../../storage/index.js'
import {pushTuple} from '../box/tuple-value.js'
import {bytesAtPointer, pushAdvanced} from '../ffi/pointers.js'
import {illegalParams} from '../key_def/parts.js'

function sizeOfFirstValue(bytes: Buffer): number {
  try {
    return skipValues(bytes, 0, bytes.length)
  } catch (error) {
    throw error instanceof MsgpackError ? illegalParams('Unexpected msgpack buffer end') : error
  }
}

export default {
  /** read_tuple(pointer, size): the tuple, and a pointer to what follows it. */
  read_tuple(lua: Lua) {
    const bytes = bytesAtPointer(lua, 1, Math.max(lua.checkInteger(2), 0))
    const size = sizeOfFirstValue(bytes)
    if (typeOfByte(bytes[0]!) !== MpType.array) throw boxError('TUPLE_NOT_ARRAY')
    pushTuple(lua, bytes, 0, size)
    pushAdvanced(lua, 1, size)
    return 2
  },
}
