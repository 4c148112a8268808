import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {heap} from '../../../lua/vm.js'
import {Writer} from '../../../msgpack/writer.js'
import {writeJson} from '../../codec/ordinary.js'
import {inspectValue, type SerializerOptions} from '../../codec/serializer.js'
import {inspectForText, integerText, numberText} from '../../codec/text-values.js'

const MAX_RESULT_BYTES = 2 ** 29
const QUOTE = 0x22

function escapeOf(byte: number): string | undefined {
  if (byte === 0x2f) return String.raw`\/`
  if (byte === 0x7f) return String.raw`\u007f`
  const text = JSON.stringify(String.fromCharCode(byte)).slice(1, -1)
  return text.length > 1 ? text : undefined
}

const ESCAPES = Array.from({length: 256}, (_, byte) => escapeOf(byte))

/** Writes Lua values as JSON. */
export class JsonEncoder {
  readonly out = new Writer(256, MAX_RESULT_BYTES)

  constructor(
    private readonly lua: Lua,
    private readonly options: SerializerOptions,
  ) {}

  /** Encodes the value at the top, and pops it. */
  take(depth = 0): void {
    const {lua, options, out} = this
    const index = lua.top
    if (writeJson(lua, index, out, options, depth)) return lua.pop()
    const {kind, size} = inspectForText(lua, index, options)
    if (kind === 'string') this.string(index)
    else if (kind === 'integer') out.latin1(integerText(lua, index))
    else if (kind === 'double') out.latin1(numberText(lua, index, options))
    else if (kind === 'boolean') out.latin1(String(lua.toBoolean(index)))
    else if (kind === 'nil') out.latin1('null')
    else if (kind === 'extension') out.latin1(`"${lua.describe(index)}"`)
    else if (depth >= options.encode_max_depth) this.tooDeep()
    else if (kind === 'array') this.array(index, size, depth + 1)
    else this.object(index, depth + 1)
    lua.pop()
  }

  private tooDeep(): void {
    if (!this.options.encode_deep_as_nil) throw new LuaError('Too high nest level')
    this.out.latin1('null')
  }

  private string(index: number): void {
    const out = this.out.byte(QUOTE)
    let copied = this.lua.stringAddress(index)
    const end = copied + this.lua.lastLength
    for (let at = copied; at < end; at++) {
      const escape = ESCAPES[heap[at]!]
      if (escape === undefined) continue
      out.raw(heap, copied, at).latin1(escape)
      copied = at + 1
    }
    out.raw(heap, copied, end).byte(QUOTE)
  }

  private array(table: number, length: number, depth: number): void {
    const {lua, out} = this
    lua.reserve(8)
    out.latin1('[')
    for (let key = 1; key <= length; key++) {
      if (key > 1) out.latin1(',')
      lua.rawGetIndex(table, key)
      this.take(depth)
    }
    out.latin1(']')
  }

  private object(table: number, depth: number): void {
    const {lua, out} = this
    lua.reserve(8)
    out.latin1('{')
    lua.pushNil()
    for (let isFirst = true; lua.next(table); isFirst = false) {
      if (!isFirst) out.latin1(',')
      this.key()
      out.latin1(':')
      this.take(depth)
    }
    out.latin1('}')
  }

  /** Works on a copy of the key, which the traversal still needs. */
  private key(): void {
    const {lua} = this
    lua.pushCopy(-2)
    const {kind} = inspectValue(lua, -1, this.options)
    if (kind === 'string') this.string(-1)
    else if (kind === 'integer') this.out.latin1(`"${integerText(lua, -1)}"`)
    else throw new LuaError('table key must be a number or string')
    lua.pop()
  }
}
