import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {inspectValue, type SerializerOptions} from '../../codec/serializer.js'
import {inspectForText, integerText, numberText} from '../../codec/text-values.js'

const NEEDS_ESCAPE = /[^ !#-.0-[\]-~\x80-\xff]/g

function escape(character: string): string {
  if (character === '/') return String.raw`\/`
  return character === '\x7f' ? String.raw`\u007f` : JSON.stringify(character).slice(1, -1)
}

/** Writes Lua values as JSON text in which each character stands for one byte. */
export class JsonEncoder {
  constructor(
    private readonly lua: Lua,
    private readonly options: SerializerOptions,
  ) {}

  /** Encodes the value at the top, and pops it. */
  take(depth = 0): string {
    const text = this.value(this.lua.top, depth)
    this.lua.pop()
    return text
  }

  private value(index: number, depth: number): string {
    const {lua, options} = this
    const {kind, size} = inspectForText(lua, index, options)
    switch (kind) {
      case 'string':
        return this.string(index)
      case 'integer':
        return integerText(lua, index)
      case 'double':
        return numberText(lua, index, options)
      case 'boolean':
        return String(lua.toBoolean(index))
      case 'nil':
        return 'null'
      case 'extension':
        return `"${lua.describe(index)}"`
      default:
        if (depth >= options.encode_max_depth) return this.tooDeep()
        lua.reserve(8)
        return kind === 'array' ? this.array(index, size, depth + 1) : this.object(index, depth + 1)
    }
  }

  private tooDeep(): string {
    if (this.options.encode_deep_as_nil) return 'null'
    throw new LuaError('Too high nest level')
  }

  private string(index: number): string {
    return `"${this.lua.toText(index, 'latin1').replace(NEEDS_ESCAPE, escape)}"`
  }

  private array(table: number, length: number, depth: number): string {
    let text = ''
    for (let key = 1; key <= length; key++) {
      this.lua.rawGetIndex(table, key)
      text += key === 1 ? this.take(depth) : `,${this.take(depth)}`
    }
    return `[${text}]`
  }

  private object(table: number, depth: number): string {
    let text = ''
    this.lua.pushNil()
    while (this.lua.next(table)) {
      text += `${text === '' ? '' : ','}${this.key()}:${this.take(depth)}`
    }
    return `{${text}}`
  }

  /** Works on a copy of the key, which the traversal still needs. */
  private key(): string {
    const {lua} = this
    lua.pushCopy(-2)
    const {kind} = inspectValue(lua, -1, this.options)
    if (kind !== 'string' && kind !== 'integer') throw new LuaError('table key must be a number or string')
    const text = kind === 'string' ? this.string(-1) : `"${integerText(lua, -1)}"`
    lua.pop()
    return text
  }
}
