import {LuaType} from '../../../lua/c-api.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {MpType, typeOfByte} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {encodeValue} from '../../codec/encode.js'
import {boxError, Request} from '../../storage/index.js'
import {TupleValue} from './tuple-value.js'

/** A buffer that one huge tuple has grown past this is not kept. */
const MAX_KEPT_BYTES = 1 << 20

/** Room for the encoded arguments of one call into storage. */
export class Scratch {
  out = new Writer(4096)
  readonly request = new Request()

  /** Appends a table or a tuple, and returns where it starts. */
  writeArray(lua: Lua, index: number): number {
    const start = this.out.pos
    encodeValue(lua, index, this.out)
    if (!this.holdsArray(start)) throw boxError('TUPLE_NOT_ARRAY')
    return start
  }

  /** Appends a key: a table, a tuple, one value, or nothing. Returns where it starts. */
  writeKey(lua: Lua, index: number): number {
    if (isTableOrTuple(lua, index)) return this.writeArray(lua, index)
    const start = this.out.pos
    if (lua.isNil(index)) this.out.arrayLength(0)
    else encodeValue(lua, index, this.out.arrayLength(1))
    return start
  }

  /** Appends the values from `first` to the top of the stack. */
  writeValues(lua: Lua, first: number): void {
    for (let index = first, {top} = lua; index <= top; index++) encodeValue(lua, index, this.out)
  }

  holdsArray(start: number): boolean {
    return typeOfByte(this.out.bytes[start]!) === MpType.array
  }
}

export function isTableOrTuple(lua: Lua, index: number): boolean {
  const type = lua.type(index)
  return type === LuaType.table || (type === LuaType.userdata && TupleValue.is(lua, index))
}

const spare: Scratch[] = []

/** Lends an empty Scratch to a host function. Triggers and `__serialize` nest calls, so one is not enough. */
export function withScratch(body: (lua: Lua, scratch: Scratch) => number): HostFunction {
  return (lua) => {
    const scratch = spare.pop() ?? new Scratch()
    scratch.out.pos = 0
    try {
      return body(lua, scratch)
    } finally {
      if (scratch.out.bytes.length <= MAX_KEPT_BYTES) spare.push(scratch)
    }
  }
}
