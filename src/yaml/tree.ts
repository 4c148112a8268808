import {
  isAlias,
  isScalar,
  isSeq,
  parse,
  Scalar as Written,
  type Alias,
  type Document,
  type ParsedNode,
  type YAMLMap,
} from 'yaml'
import {childrenOf, formatPlace, MAX_FILE_DEPTH, type Key, type Node, type Place, type Scalar} from './node.js'
import {KEYWORDS, parseNumber} from './plain-scalars.js'
import {ProblemsError, type Problem} from './problem.js'

/** Tarantool knows no merge keys, reads a missing value as '', and anchors only strings and collections. */
export type Dialect = 'tarantool' | 'standard'

/** With aliases written out. They keep every later walk short, and off the end of the stack. */
const MAX_VALUES = 200_000
const MAX_CHARACTERS = 16 * 2 ** 20
const FIRST_BIG_INTEGER = 1e14
const CORE_TAG = 'tag:yaml.org,2002:'

function scalarValue({source, tag, type}: Written.Parsed, dialect: Dialect): Scalar {
  const kind = tag?.replace(CORE_TAG, '')
  if (kind === 'binary') return Buffer.from(source, 'base64').toString()
  if (kind === 'bool') return KEYWORDS.get(source) === true
  if (kind === 'int') return parseInt(source, 10) || 0
  if (kind === 'float') return parseNumber(source) ?? (parseFloat(source) || 0)
  if (kind === 'str' || type !== Written.PLAIN) return source
  if (source === '') return dialect === 'standard' ? null : ''
  const keyword = KEYWORDS.get(dialect === 'standard' ? source.toLowerCase() : source)
  if (keyword !== undefined) return keyword
  if (/^[+-]?\d{1,20}$/.test(source)) {
    return Math.abs(Number(source)) < FIRST_BIG_INTEGER ? Number(source) + 0 : BigInt(source)
  }
  return /^[+-]?0b/i.test(source) ? source : (parseNumber(source) ?? source)
}

/** After an escaped line break, each empty line stands for a newline. The library reads the first as a space. */
function mendEscapedBreaks(written: Written.Parsed, text: string): void {
  if (written.type !== Written.QUOTE_DOUBLE) return
  const quoted = text.slice(written.range[0], written.range[1])
  const mended = quoted.replace(/\\\n[ \t]*\n[ \t\n]*|\\./gs, (escape) =>
    escape.length > 2 ? '\\n'.repeat(escape.split('\n').length - 2) : escape,
  )
  if (mended !== quoted) written.source = parse(mended) as string
}

interface Source {
  path: string
  text: string
  dialect: Dialect
}

class TreeBuilder {
  readonly problems: Problem[] = []
  private readonly lineStarts = [0]
  /** What each alias stands for: the latest anchor of its name at the place where it is written. */
  private readonly targets = new Map<Alias, ParsedNode>()
  private readonly anchors = new Map<string, ParsedNode>()
  private readonly seen = new Set<ParsedNode>()
  private readonly open = new Set<ParsedNode>()
  private valueCount = 0
  private characterCount = 0

  constructor(private readonly source: Source) {
    const {text} = source
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.lineStarts.push(at + 1)
  }

  placeAt(offset: number): Place {
    let [low, high] = [0, this.lineStarts.length]
    while (high - low > 1) {
      const middle = (low + high) >> 1
      if (this.lineStarts[middle]! <= offset) low = middle
      else high = middle
    }
    return {path: this.source.path, line: low + 1, column: offset - this.lineStarts[low]! + 1}
  }

  report(place: Place, message: string, advice: string): void {
    this.problems.push({where: formatPlace(place), message, advice})
  }

  private refuse(place: Place, message: string, advice: string): never {
    throw new ProblemsError([{where: formatPlace(place), message, advice}])
  }

  build(written: ParsedNode): Node {
    const place = this.placeAt(written.range[0])
    this.characterCount += isScalar(written) ? written.source.length : 0
    if (++this.valueCount > MAX_VALUES || this.characterCount > MAX_CHARACTERS) {
      const message = `with its aliases written out, the file has more than ${MAX_VALUES} values or 16 MiB of text`
      this.refuse(place, message, 'use fewer aliases inside anchored values')
    }
    if (isAlias(written)) return {...this.build(this.resolve(written, place)), place}
    if (this.open.size > MAX_FILE_DEPTH) {
      this.refuse(place, `YAML is nested more than ${MAX_FILE_DEPTH} deep`, 'flatten it')
    }
    if (written.anchor !== undefined && !this.seen.has(written)) {
      this.seen.add(written)
      this.anchors.set(written.anchor, written)
    }
    if (isScalar(written)) {
      mendEscapedBreaks(written, this.source.text)
      return {value: scalarValue(written, this.source.dialect), place}
    }
    this.open.add(written)
    const value = isSeq(written) ? written.items.map((item) => this.build(item)) : this.entries(written)
    this.open.delete(written)
    return {value, place}
  }

  private resolve(alias: Alias, place: Place): ParsedNode {
    const name = alias.source
    const target = this.targets.get(alias) ?? this.anchors.get(name)
    if (!target) this.refuse(place, `no anchor &${name} comes before *${name}`, 'define it, or put the value in quotes')
    if (this.open.has(target)) this.refuse(place, `*${name} is inside its own anchor`, 'write the value out')
    if (this.source.dialect === 'tarantool' && isScalar(target) && !this.targets.has(alias)) {
      const value = scalarValue(target, 'tarantool')
      if (typeof value !== 'string' || target.tag?.startsWith(CORE_TAG)) {
        const message = `*${name} stands for ${String(value)}, but Tarantool takes aliases only of strings, lists and maps`
        this.report(place, message, 'write the value out, or set it once in a wider scope')
      }
    }
    this.targets.set(alias, target)
    return target
  }

  private entries(map: YAMLMap.Parsed): Map<Key, Node> {
    const own = new Map<Key, Node>()
    const merged: Node[] = []
    for (const pair of map.items) {
      const {value: name, place: keyPlace} = this.build(pair.key)
      if (typeof name === 'object' && name !== null) {
        this.refuse(
          keyPlace,
          'a map or a list stands where a key belongs',
          'put quotes around a value that starts with {{',
        )
      }
      const key = typeof name === 'bigint' || name === null ? String(name) : name
      const isStandard = this.source.dialect === 'standard'
      const node = pair.value ? this.build(pair.value) : {value: isStandard ? null : '', place: keyPlace}
      if (isStandard && key === '<<') {
        merged.push(...(Array.isArray(node.value) ? node.value : [node]))
        continue
      }
      const first = own.get(key)?.keyPlace
      if (first) {
        this.report(keyPlace, `duplicate key "${key}", first on line ${first.line}`, 'join the two, or remove one')
      }
      own.set(key, {...node, keyPlace})
    }
    for (const base of merged) for (const [key, node] of childrenOf(base)) if (!own.has(key)) own.set(key, node)
    return own
  }
}

const isBlank = ({contents}: Document.Parsed) => contents === null || (isScalar(contents) && contents.source === '')

/** The first document, with its aliases written out. */
export function buildTree(documents: Document.Parsed[], source: Source): {root: Node | undefined; problems: Problem[]} {
  const builder = new TreeBuilder(source)
  const [first, ...others] = documents
  const root = first?.contents && !isBlank(first) ? builder.build(first.contents) : undefined
  const ignored = others.find((document) => !isBlank(document))
  if (ignored) {
    const message = 'another YAML document starts here, and only the first is read'
    builder.report(builder.placeAt(ignored.range[0]), message, 'remove the line with ---')
  }
  return {root, problems: builder.problems}
}
