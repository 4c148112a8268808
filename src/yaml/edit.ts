import {isDeepStrictEqual} from 'node:util'
import {isMap, isScalar, isSeq, Scalar, type ParsedNode, type YAMLMap} from 'yaml'
import {CtlError} from '../errors/ctl-error.js'
import {isValues, plainValue, type Value, type Values} from './node.js'
import {parseDocuments} from './parse.js'
import {KEYWORDS} from './plain-scalars.js'
import {buildTree} from './tree.js'

/** Sets a scalar, making the maps on the way to it. `undefined` removes the key. */
export interface Edit {
  keys: string[]
  value: string | null | undefined
}

type Pair = YAMLMap.Parsed['items'][number]
type Splice = [from: number, to: number, text: string]

function spell(value: string | null, old?: ParsedNode | null): string {
  if (value === null) return 'null'
  const isPlain = /^[a-z][\w-]*$/.test(value) && !KEYWORDS.has(value)
  const style = isScalar(old) ? old.type : undefined
  if (isPlain && style === Scalar.QUOTE_SINGLE) return `'${value}'`
  return isPlain && style !== Scalar.QUOTE_DOUBLE ? value : JSON.stringify(value)
}

const lineStart = (text: string, at: number) => text.lastIndexOf('\n', at - 1) + 1
const endOf = (text: string, {key, value}: Pair) => text.slice(0, (value ?? key).range[1]).trimEnd().length
const inFlow = ([key, ...rest]: string[], value: string): string =>
  `${key!}: ${rest.length > 0 ? `{${inFlow(rest, value)}}` : value}`

/** The new key goes first, where no comment or nested value can be in doubt about whose it is. */
function insertion(text: string, map: YAMLMap.Parsed, keys: string[], value: string): Splice {
  const at = map.range[0]
  if (map.flow) return [at + 1, at + 1, inFlow(keys, value) + (map.items.length > 0 ? ', ' : '')]
  const start = lineStart(text, at)
  const newline = text.includes('\r\n') ? '\r\n' : '\n'
  const indent = ' '.repeat(at - start)
  const above = /(^[ \t]*#.*\r?\n)*(?![^])/m.exec(text.slice(0, start))![0].length
  const lines = keys.map((key, depth) => `${indent}${'  '.repeat(depth)}${key}:`).join(newline)
  return [start - above, start - above, `${lines} ${value}${newline}`]
}

function removal(text: string, map: YAMLMap.Parsed, pair: Pair): Splice {
  const [from, to] = [pair.key.range[0], endOf(text, pair)]
  if (map.flow) {
    const after = /^\s*,\s*/.exec(text.slice(to))?.[0].length ?? 0
    return [after > 0 ? from : text.slice(0, from).replace(/, *$/, '').length, to + after, '']
  }
  if (map.items.length === 1) return [from, to, '{}']
  return [lineStart(text, from), text.indexOf('\n', to) + 1 || text.length, '']
}

function spliceFor(text: string, node: ParsedNode | null, {keys, value}: Edit): Splice | undefined {
  const [key, ...rest] = keys
  if (isSeq(node)) return spliceFor(text, node.items[Number(key)] ?? null, {keys: rest, value})
  if (!isMap(node)) return undefined
  const pair = node.items.find((item) => isScalar(item.key) && item.key.source === key)
  if (!pair) return value === undefined ? undefined : insertion(text, node, keys, spell(value))
  if (rest.length > 0) return spliceFor(text, pair.value, {keys: rest, value})
  if (value === undefined) return removal(text, node, pair)
  if (!pair.value) return undefined
  const from = pair.value.range[0]
  return [from, Math.max(from, endOf(text, pair)), spell(value, pair.value)]
}

/** The parser may have indented some lines, which moves nothing as counted from the end of its line. */
function offsetIn(original: string, parsed: string, offset: number): number {
  if (original === parsed) return offset
  const line = parsed.slice(0, offset).split('\n').length
  const lineEnd = (text: string) => text.split('\n', line).join('\n').length
  return Math.max(lineStart(original, lineEnd(original)), lineEnd(original) - (lineEnd(parsed) - offset))
}

function read(source: string, path: string) {
  const {documents, text} = parseDocuments(Buffer.from(source))
  const {root} = buildTree(documents, {path, text, dialect: 'tarantool'})
  return {text, contents: documents[0]?.contents ?? null, values: root ? plainValue(root) : null}
}

function applied(values: Value | undefined, {keys: [key, ...rest], value}: Edit): Value | undefined {
  if (key === undefined) return value
  const inner = (old: Value | undefined) => applied(old, {keys: rest, value})
  if (Array.isArray(values)) return values.map((item, at) => (at === Number(key) ? inner(item)! : item))
  if (!isValues(values) && value === undefined) return values
  const map: Values = isValues(values) ? values : {}
  return Object.fromEntries(Object.entries({...map, [key]: inner(map[key])}).filter(([, each]) => each !== undefined))
}

/** Changes only the characters that it must. Throws if the result would mean anything more or less than the edit. */
export function editYaml(source: string, edit: Edit, path: string): string {
  const {text, contents, values} = read(source, path)
  const wanted = applied(values, edit)
  if (isDeepStrictEqual(values, wanted)) return source
  const [from, to, written] = spliceFor(text, contents, edit) ?? [0, 0, '']
  const edited = source.slice(0, offsetIn(source, text, from)) + written + source.slice(offsetIn(source, text, to))
  try {
    if (isDeepStrictEqual(read(edited, path).values, wanted)) return edited
  } catch {
    // The refusal below covers text that no longer parses.
  }
  throw new CtlError(`cannot change ${edit.keys.join('.')} in ${path} without changing something else`, [
    'write that part out, with no anchor or alias',
  ])
}
