import {isUtf8} from 'node:buffer'
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {requireStack} from '../../../lua/native-stack.js'
import {DEFAULT_OPTIONS, type Inspected, type SerializerOptions} from '../../codec/serializer.js'
import {inspectForText, integerText, numberText} from '../../codec/text-values.js'
import {Options} from '../serializer.host.js'
import {layOutDocument, layOutLine, type Scalar, type YamlNode} from './layout.js'
import {MAX_DEPTH, withinHeap} from '../../../yaml/limits.js'
import {KEYWORDS, parseNumber} from '../../../yaml/plain-scalars.js'

const MAX_VALUES = withinHeap(10_000_000)
const MAX_STRING_BYTES = withinHeap(256 * 2 ** 20)
/** What laying out a level takes of the native stack, beyond what building it does. */
const STACK_BYTES_PER_LEVEL = 400
const UNPRINTABLE = /[\x80-\x9f\ufeff\ufffe\uffff]/

const plain = (text: string): Scalar => ({text, style: 'plain'})

function stringNode(bytes: Buffer, isFlow: boolean): Scalar {
  const text = bytes.toString()
  if (!isUtf8(bytes) || UNPRINTABLE.test(text)) return {...plain(bytes.toString('base64')), tag: '!!binary'}
  if (isFlow || KEYWORDS.has(text) || parseNumber(text) !== undefined) return {text, style: 'single'}
  return {text, style: text.includes('\n\n') ? 'literal' : 'plain'}
}

/** Turns a Lua value into nodes. A table that is reached twice is written once, and then referred to. */
class NodeBuilder {
  private readonly seenTables = new Set<number>()
  private readonly sharedTables = new Set<number>()
  private readonly anchors = new Map<number, string>()
  private valueCount = 0
  private stringBytes = 0

  constructor(
    private readonly lua: Lua,
    private readonly options: SerializerOptions,
  ) {}

  build(): YamlNode {
    this.findSharedTables(this.lua.top, 0)
    return this.take(false, 0)
  }

  private enter(depth: number): void {
    if (depth > MAX_DEPTH) throw new LuaError('Too high nest level')
    if (depth % 16 === 15) requireStack(depth * STACK_BYTES_PER_LEVEL)
    this.lua.reserve(8)
  }

  private findSharedTables(index: number, depth: number): void {
    const {lua} = this
    if (lua.type(index) !== LuaType.table) return
    const table = lua.toPointer(index)
    if (this.seenTables.has(table)) return void this.sharedTables.add(table)
    if (this.seenTables.size >= MAX_VALUES) return
    this.seenTables.add(table)
    this.enter(depth)
    lua.pushNil()
    while (lua.next(index)) {
      this.findSharedTables(lua.top - 1, depth + 1)
      this.findSharedTables(lua.top, depth + 1)
      lua.pop()
    }
  }

  /** Converts the value at the top, and pops it. */
  private take(isFlow: boolean, depth: number): YamlNode {
    if (++this.valueCount > MAX_VALUES) throw new LuaError(`YAML would have more than ${MAX_VALUES} values`)
    const node = this.convert(this.lua.top, isFlow, depth)
    this.lua.pop()
    return node
  }

  private convert(index: number, isFlow: boolean, depth: number): YamlNode {
    const {lua, options} = this
    const inspected = inspectForText(lua, index, options)
    switch (inspected.kind) {
      case 'string':
        this.stringBytes += lua.rawLength(index)
        if (this.stringBytes > MAX_STRING_BYTES) {
          throw new LuaError(`YAML would have more than ${MAX_STRING_BYTES} bytes of strings`)
        }
        return stringNode(lua.viewBytes(index), isFlow)
      case 'integer':
        return plain(integerText(lua, index))
      case 'double':
        return plain(numberText(lua, index, options).replace('nan', '-nan'))
      case 'boolean':
        return plain(String(lua.toBoolean(index)))
      case 'nil':
        return plain('null')
      case 'extension':
        return plain(lua.describe(index))
      default:
        return this.collection(index, inspected, isFlow || inspected.compact, depth + 1)
    }
  }

  private collection(index: number, {kind, size}: Inspected, isFlow: boolean, depth: number): YamlNode {
    const {lua, anchors} = this
    const table = lua.toPointer(index)
    const alias = anchors.get(table)
    if (alias !== undefined) return {alias}
    if (this.sharedTables.has(table)) anchors.set(table, String(anchors.size))
    this.enter(depth)
    const items = []
    if (kind === 'array') {
      for (let key = 1; key <= size; key++) {
        lua.rawGetIndex(index, key)
        items.push(this.take(isFlow, depth))
      }
    } else {
      lua.pushNil()
      while (lua.next(index)) {
        lua.pushCopy(-2)
        items.push(this.take(isFlow, depth), this.take(isFlow, depth))
      }
    }
    return {isMap: kind === 'map', isFlow, anchor: anchors.get(table), items}
  }
}

function usage(): never {
  throw new LuaError('Usage: encode(object, {tag_prefix = <string>, tag_handle = <string>})')
}

function tagDirective(lua: Lua, index: number): string {
  if (lua.isNil(index)) return ''
  if (lua.type(index) !== LuaType.table) usage()
  const [handle, prefix] = ['tag_handle', 'tag_prefix'].map((name) => {
    lua.getField(index, name)
    return lua.isNil(-1) ? undefined : lua.isString(-1) ? lua.toText(-1) : usage()
  })
  if (handle === undefined && prefix === undefined) return ''
  return `%TAG ${handle ?? usage()} ${prefix ?? usage()}\n`
}

export default {
  encode_line(lua: Lua) {
    lua.setTop(1)
    return lua.results(layOutLine(new NodeBuilder(lua, {...DEFAULT_OPTIONS, encode_use_tostring: true}).build()))
  },

  /** The arguments are the serializer's options, and then the caller's. */
  encode(lua: Lua) {
    if (lua.top !== 2 && lua.top !== 3) usage()
    const directive = tagDirective(lua, 3)
    lua.pushCopy(2)
    return lua.results(layOutDocument(new NodeBuilder(lua, Options.check(lua, 1)).build(), directive))
  },
}
