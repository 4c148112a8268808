// The bytes of IPROTO, as a client sees them. Lua owns the socket and decides what each reply is for.
import {makeScramble} from '../../../iproto/chap-sha1.js'
import {ERROR_FLAG, Key, PUSH_TYPE, RequestType} from '../../../iproto/constants.js'
import {beginFrame, endFrame, findKey, FrameReader} from '../../../iproto/frames.js'
import {parseGreeting} from '../../../iproto/greeting.js'
import {HandleType, setUserValue} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {MpType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {pushDecoded} from '../../codec/decode.js'
import {encodeValue} from '../../codec/encode.js'
import {readErrorStack} from '../../common/error-stack.js'
import {BoxError, boxError} from '../../storage/index.js'
import {pushTuple} from '../box/tuple-value.js'

const SqlKey = {
  options: 0x2b,
  metadata: 0x32,
  bindMetadata: 0x33,
  bindCount: 0x34,
  text: 0x40,
  binds: 0x41,
  info: 0x42,
  statementId: 0x43,
}
const ARRAY_KEYS = new Set<number>([Key.key, Key.tuple, Key.operations])

/** The requests that wait to be sent and the replies that wait to be read, for one connection. */
class Stream {
  readonly output = new Writer()
  readonly frames = new FrameReader()
  /** Of the current reply. */
  body: Buffer = Buffer.alloc(0)
  type = 0
}
const StreamValue = new HandleType<Stream>('net.box stream')

function writeBody(lua: Lua, out: Writer, firstArgument: number): void {
  const last = lua.top
  out.mapLength((last - firstArgument + 1) / 2)
  for (let at = firstArgument; at < last; at += 2) {
    const key = lua.toNumber(at)
    const start = out.integer(key).pos
    encodeValue(lua, at + 1, out)
    if (ARRAY_KEYS.has(key) && new Cursor(out.bytes, start).peekType() !== MpType.array) {
      throw boxError('TUPLE_NOT_ARRAY')
    }
  }
}

function pushFailure(lua: Lua, {body, type}: Stream): void {
  const stack = findKey(body, Key.error)
  const message = findKey(body, Key.errorMessage)
  const error = stack && readErrorStack(new Cursor(stack))
  lua.pushThrown(error ?? new BoxError(type - ERROR_FLAG, message ? new Cursor(message).readString() : 'Unknown error'))
}

function pushTuples(lua: Lua, data: Cursor, layout: number): void {
  const count = data.readArrayLength()
  lua.newTable()
  for (let key = 1; key <= count; key++) {
    if (data.peekType() !== MpType.array) throw boxError('TUPLE_NOT_ARRAY')
    pushTuple(lua, data.readRaw())
    lua.pushCopy(layout)
    setUserValue(lua, -2)
    lua.rawSetIndex(-2, key)
  }
}

export default {
  TYPE: {...RequestType, push: PUSH_TYPE, error: ERROR_FLAG},
  KEY: Key,
  SQL_KEY: SqlKey,

  greeting(lua: Lua) {
    const greeting = parseGreeting(lua.checkBytes(1))
    return lua.results(greeting && {...greeting})
  },
  scramble: (lua: Lua) => lua.results(makeScramble(lua.checkBytes(1), lua.checkBytes(2))),

  new_stream(lua: Lua) {
    StreamValue.push(lua, new Stream())
    return 1
  },

  /** add_request(stream, sync, type, key, value, ...). A request that cannot be encoded leaves no trace. */
  add_request(lua: Lua) {
    const {output} = StreamValue.check(lua, 1)
    const start = output.pos
    try {
      const mark = beginFrame(output)
      output.mapLength(2).integer(Key.sync).integer(lua.toNumber(2)).integer(Key.type).integer(lua.toNumber(3))
      writeBody(lua, output, 4)
      endFrame(output, mark)
    } catch (error) {
      output.pos = start
      throw error
    }
    return 0
  },

  take_output(lua: Lua) {
    const {output} = StreamValue.check(lua, 1)
    lua.pushBytes(output.bytes, 0, output.pos)
    output.reset()
    return 1
  },

  add_input(lua: Lua) {
    StreamValue.check(lua, 1).frames.push(lua.toBytes(2))
    return 0
  },

  /** Steps to the next whole reply, and gives its sync, its type and the schema version. */
  next_reply(lua: Lua) {
    const stream = StreamValue.check(lua, 1)
    const {frames} = stream
    if (!frames.next()) return 0
    const cursor = new Cursor(frames.bytes, frames.start, frames.end)
    let [sync, schemaVersion] = [0, 0]
    for (let left = cursor.readMapLength(); left > 0; left--) {
      const key = cursor.readUint()
      if (key === Key.sync) sync = cursor.readUint()
      else if (key === Key.type) stream.type = cursor.readUint()
      else if (key === Key.schemaVersion) schemaVersion = cursor.readUint()
      else cursor.skip()
    }
    stream.body = frames.bytes.subarray(cursor.pos, frames.end)
    return lua.results(sync, stream.type, schemaVersion)
  },

  /** The whole body of the current reply, by key number. */
  read_body(lua: Lua) {
    const {body} = StreamValue.check(lua, 1)
    if (body.length > 0) pushDecoded(lua, new Cursor(body))
    else lua.newTable()
    return 1
  },

  /** read_bytes(stream, skip_header): the body of the current reply, or only its list of results. */
  read_bytes(lua: Lua) {
    const {body} = StreamValue.check(lua, 1)
    if (!lua.toBoolean(2)) return lua.results(body)
    const cursor = new Cursor(body)
    if (body.length === 0 || cursor.readMapLength() !== 1 || cursor.readUint() !== Key.data) {
      throw new LuaError('net.box: skip_header needs a reply that holds only data', 0)
    }
    return lua.results(body.subarray(cursor.pos))
  },

  /** read_reply(stream, as_tuples, layout): the list of results, or nil and the server's error. */
  read_reply(lua: Lua) {
    const stream = StreamValue.check(lua, 1)
    lua.setTop(3)
    if (stream.type >= ERROR_FLAG) {
      lua.pushNil()
      pushFailure(lua, stream)
      return 2
    }
    const data = stream.body.length > 0 ? findKey(stream.body, Key.data) : undefined
    if (!data) lua.newTable()
    else if (lua.toBoolean(2)) pushTuples(lua, new Cursor(data), 3)
    else pushDecoded(lua, new Cursor(data))
    return 1
  },
}
