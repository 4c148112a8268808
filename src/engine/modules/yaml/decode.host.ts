import {isUtf8} from 'node:buffer'
import {isAlias, isMap, isSeq, Scalar, type Document, type ParsedNode} from 'yaml'
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {markTable} from '../../codec/decode.js'
import type {SerializerOptions} from '../../codec/serializer.js'
import {pushIntegerText} from '../../codec/text-values.js'
import {Options} from '../serializer.host.js'
import {MAX_TOKENS, parseDocuments, YamlError} from '../../../yaml/parse.js'
import {KEYWORDS, parseNumber} from '../../../yaml/plain-scalars.js'
import {readSimpleYaml, type SimpleNode} from '../../../yaml/simple.js'

const CORE_TAG = 'tag:yaml.org,2002:'
const MAX_REPEATED_BYTES = 128 * 2 ** 20
/** What a value takes in a Lua table. */
const VALUE_BYTES = 16
/** A text of this size cannot pass the full parser's limits. */
const MAX_SIMPLE_BYTES = MAX_TOKENS / 4

function pushScalar(lua: Lua, scalar: Scalar.Parsed, options: SerializerOptions): void {
  const text = scalar.source
  const tag = scalar.tag?.replace(CORE_TAG, '')
  if (tag === 'binary') return lua.pushBytes(Buffer.from(text, 'base64'))
  if (tag === 'bool') return lua.pushBoolean(KEYWORDS.get(text) === true)
  const isNumberTag = tag === 'int' || tag === 'float'
  if (tag === 'str' || (scalar.type !== Scalar.PLAIN && !isNumberTag)) return lua.pushText(text)
  pushPlain(lua, text, options)
}

function pushPlain(lua: Lua, text: string, options: SerializerOptions): void {
  if (KEYWORDS.has(text)) return lua.push(KEYWORDS.get(text))
  if (/^[+-]?\d+$/.test(text)) return pushIntegerText(lua, text)
  const number = /^[+-]?0b/i.test(text) ? undefined : parseNumber(text)
  if (number === undefined) return lua.pushText(text)
  if (!Number.isFinite(number) && !options.decode_invalid_numbers) throw new LuaError('number must not be NaN or Inf')
  lua.pushNumber(number)
}

function pushSimple(lua: Lua, node: SimpleNode, options: SerializerOptions): void {
  if (typeof node === 'string') return pushPlain(lua, node, options)
  if ('quoted' in node) return lua.pushText(node.quoted)
  lua.reserve(8)
  lua.newTable()
  if (options.decode_save_metatables) markTable(lua, node.kind)
  let count = 0
  for (const member of node.members) {
    pushSimple(lua, member, options)
    count++
    if (node.kind === 'array') lua.rawSetIndex(-2, count)
    else if (count % 2 === 0) lua.rawSet(-3)
  }
}

/** `anchors` is the index of a table that holds the anchored values by name. */
function pushNode(lua: Lua, node: ParsedNode | null, anchors: number, options: SerializerOptions): void {
  lua.reserve(8)
  if (node === null) return lua.pushText('')
  if (isAlias(node)) {
    lua.pushText(node.source)
    if (lua.rawGet(anchors) === LuaType.nil) throw new LuaError(`invalid reference: ${node.source}`)
    return
  }
  if (isSeq(node) || isMap(node)) {
    lua.newTable()
    if (options.decode_save_metatables) markTable(lua, isSeq(node) ? 'array' : 'map')
  } else pushScalar(lua, node, options)
  if (node.anchor !== undefined) {
    lua.pushText(node.anchor)
    lua.pushCopy(-2)
    lua.rawSet(anchors)
  }
  if (isSeq(node)) {
    for (const [at, item] of node.items.entries()) {
      pushNode(lua, item, anchors, options)
      lua.rawSetIndex(-2, at + 1)
    }
  } else if (isMap(node)) {
    for (const {key, value} of node.items) {
      pushNode(lua, key, anchors, options)
      pushNode(lua, value, anchors, options)
      lua.rawSet(-3)
    }
  }
}

/** An alias costs nothing here, but whatever walks the result goes through its value once more. */
function checkAliases(root: ParsedNode | null): void {
  const sizes = new Map<string, number>()
  let repeatedBytes = 0
  function sizeOf(node: ParsedNode | null): number {
    if (node === null) return VALUE_BYTES
    if (isAlias(node)) {
      const size = sizes.get(node.source) ?? VALUE_BYTES
      repeatedBytes += size
      if (repeatedBytes > MAX_REPEATED_BYTES) {
        throw new LuaError('the aliases of a YAML document repeat more than 128 MiB')
      }
      return size
    }
    let size = VALUE_BYTES
    if (isSeq(node)) for (const item of node.items) size += sizeOf(item)
    else if (isMap(node)) for (const {key, value} of node.items) size += sizeOf(key) + sizeOf(value)
    else size += node.source.length
    if (node.anchor !== undefined) sizes.set(node.anchor, size)
    return size
  }
  sizeOf(root)
}

function parse(bytes: Buffer): Document.Parsed[] {
  if (!isUtf8(bytes)) throw new LuaError('invalid leading UTF-8 octet at document: 0\n', 0)
  try {
    return parseDocuments(bytes).documents
  } catch (error) {
    if (!(error instanceof YamlError)) throw error
    if (!error.place) throw new LuaError(error.message)
    const {document, line, column} = error.place
    throw new LuaError(`${error.message} at document: ${document}, line: ${line}, column: ${column}\n`, 0)
  }
}

export default {
  /** decode(options, text): the value of each document. */
  decode(lua: Lua) {
    const bytes = lua.viewBytes(2)
    const simple = bytes.length <= MAX_SIMPLE_BYTES && isUtf8(bytes) ? readSimpleYaml(bytes.toString()) : undefined
    if (simple !== undefined) {
      pushSimple(lua, simple, Options.check(lua, 1))
      return 1
    }
    const documents = parse(bytes)
    for (const {contents} of documents) {
      checkAliases(contents)
      lua.reserve(8)
      lua.newTable()
      pushNode(lua, contents, lua.top, Options.check(lua, 1))
      lua.remove(-2)
    }
    return documents.length
  },
}
