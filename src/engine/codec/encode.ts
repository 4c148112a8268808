import {userdataTypeOf} from '../../lua/cdata.js'
import {toInteger} from '../../lua/int64.js'
import {LuaError} from '../../lua/lua-error.js'
import type {Lua} from '../../lua/lua.js'
import type {Writer} from '../../msgpack/writer.js'
import {encoderOf} from './extensions.js'
import {writeMsgpack} from './ordinary.js'
import {inspectValue, msgpackOptions, type SerializerOptions} from './serializer.js'

/** Appends the Lua value at `index` as MessagePack. `depth` is the number of tables that it counts as being inside. */
export function encodeValue(lua: Lua, index: number, writer: Writer, options = msgpackOptions, depth = 0): void {
  if (writeMsgpack(lua, index, writer, options, depth)) return
  lua.reserve(8)
  lua.pushCopy(index)
  new RuleEncoder(lua, writer, options, depth).encodeTop()
  lua.pop()
}

/** Encodes one value by the serializer's full rules, which may replace it on the stack. */
class RuleEncoder {
  constructor(
    private readonly lua: Lua,
    private readonly writer: Writer,
    private readonly options: SerializerOptions,
    private readonly depth: number,
  ) {}

  encodeTop(): void {
    const {lua, writer} = this
    const {kind, size} = inspectValue(lua, -1, this.options)
    if (kind === 'array' || kind === 'map') this.encodeTable(kind, size)
    else if (kind === 'extension') encoderOf(userdataTypeOf(lua, -1)!)!(lua, lua.top, writer)
    else if (kind === 'integer') writer.integer(toInteger(lua, -1)!)
    else if (kind === 'double') writer.double(lua.toNumber(-1))
    else if (kind === 'float') writer.float(lua.toNumber(-1))
    else if (kind === 'string') writer.string(lua.viewBytes(-1))
    else if (kind === 'boolean') writer.boolean(lua.toBoolean(-1))
    else writer.nil()
  }

  private encodeTable(kind: 'array' | 'map', size: number): void {
    if (this.depth >= this.options.encode_max_depth) {
      if (!this.options.encode_deep_as_nil) throw new LuaError(`Too high nest level - ${this.depth + 1}`)
      this.writer.nil()
    } else if (kind === 'array') this.encodeArray(size)
    else this.encodeMap(size)
  }

  private encodeArray(size: number): void {
    this.writer.arrayLength(size)
    for (let key = 1; key <= size; key++) {
      this.lua.rawGetIndex(-1, key)
      this.encodeMember(-1)
      this.lua.pop()
    }
  }

  private encodeMap(size: number): void {
    this.writer.mapLength(size)
    let written = 0
    this.lua.pushNil()
    for (; this.lua.next(-2); written++) {
      this.encodeMember(-2)
      this.encodeMember(-1)
      this.lua.pop()
    }
    if (written !== size) throw new LuaError('a table was changed while it was being encoded')
  }

  private encodeMember(index: number): void {
    encodeValue(this.lua, index, this.writer, this.options, this.depth + 1)
  }
}
