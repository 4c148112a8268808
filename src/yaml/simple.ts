// Reads the everyday part of YAML many times faster than the full parser, which gets all the rest, and every mistake:
// one document of collections and one-line scalars, without anchors, tags or escapes.

/** A string is a plain scalar. The members of a map are its keys and values in turn. */
export type SimpleNode = string | {quoted: string} | {kind: 'array' | 'map'; members: SimpleNode[]}

const MAX_DEPTH = 32
/** Below the standard's limit on a key without "?". */
const MAX_KEY_LENGTH = 1000

const UNUSUAL = /[^\n -~\u00a1-\ufefe]|[\u2028\u2029]|^(?:---|\.\.\.)/m
const FIRST = String.raw`(?:[^\n \-?:,[\]{}#&*!|>'"%@\x60]|-(?=[\w.]))`
const PLAIN = new RegExp(String.raw`${FIRST}(?:[^\n :]|:(?=[^\n ])| +(?=[^\n #:]))*`, 'y')
const PLAIN_IN_FLOW = new RegExp(String.raw`${FIRST}(?:[^\n :,[\]{}]|:(?=[\w/])| +(?=[^\n #:,[\]{}]))*`, 'y')
const QUOTED = /'(?:[^\n']|'')*'(?!')|"[^\n"\\]*"/y

const DECLINED = new Error('this YAML is for the full parser')

function demand(isUsual: boolean): void {
  if (!isUsual) throw DECLINED
}

class SimpleReader {
  private pos = 0
  private lineStart = 0

  constructor(private readonly text: string) {}

  /** -1 at the end. */
  private get column(): number {
    return this.pos < this.text.length ? this.pos - this.lineStart : -1
  }

  document(): SimpleNode {
    this.skipBlanks()
    const root = this.block(-1, 0)
    demand(this.column < 0)
    return root
  }

  /** Steps over spaces, line ends and comments, and tells whether it left the line. */
  private skipBlanks(): boolean {
    const {text, lineStart} = this
    for (; this.pos < text.length; this.pos++) {
      const character = text[this.pos]
      if (character === '\n') this.lineStart = this.pos + 1
      else if (character === '#' && (this.column === 0 || text[this.pos - 1] === ' ')) {
        this.pos = text.indexOf('\n', this.pos) - 1
      } else if (character !== ' ') break
    }
    return this.lineStart !== lineStart
  }

  private isAt(indicator: string): boolean {
    const next = this.text[this.pos + 1]
    return this.text[this.pos] === indicator && (next === ' ' || next === '\n')
  }

  private block(outerIndent: number, depth: number): SimpleNode {
    demand(depth < MAX_DEPTH)
    const indent = this.column
    const members: SimpleNode[] = []
    if (this.isAt('-')) {
      while (this.column === indent && this.isAt('-')) {
        this.pos++
        this.skipBlanks()
        members.push(this.column > indent ? this.block(indent, depth + 1) : '')
      }
      return {kind: 'array', members}
    }
    const first = this.inline(outerIndent, depth, PLAIN)
    if (!this.isAt(':')) return this.lastOnLine(first)
    for (let key = first; ; key = this.scalar(PLAIN)) {
      demand((typeof key === 'string' || 'quoted' in key) && this.isAt(':') && this.column < MAX_KEY_LENGTH)
      members.push(key, this.valueOfKey(indent, depth + 1))
      if (this.column !== indent) return {kind: 'map', members}
    }
  }

  private valueOfKey(indent: number, depth: number): SimpleNode {
    this.pos++
    if (!this.skipBlanks()) return this.lastOnLine(this.inline(indent, depth, PLAIN))
    return this.column > indent || (this.column === indent && this.isAt('-')) ? this.block(indent, depth) : ''
  }

  private lastOnLine(node: SimpleNode): SimpleNode {
    demand(this.skipBlanks())
    return node
  }

  private inline(indent: number, depth: number, plain: RegExp): SimpleNode {
    const opening = this.text[this.pos]
    if (opening !== '[' && opening !== '{') return this.scalar(plain)
    demand(depth < MAX_DEPTH)
    const [kind, closing] = opening === '[' ? (['array', ']'] as const) : (['map', '}'] as const)
    const members: SimpleNode[] = []
    this.stepOver(opening, indent)
    while (this.text[this.pos] !== closing) {
      if (members.length > 0) this.stepOver(',', indent)
      if (kind === 'map') {
        members.push(this.scalar(PLAIN_IN_FLOW))
        demand(this.isAt(':'))
        this.stepOver(':', indent)
      }
      members.push(this.inline(indent, depth + 1, PLAIN_IN_FLOW))
      this.skipInFlow(indent)
    }
    this.pos++
    return {kind, members}
  }

  private stepOver(indicator: string, indent: number): void {
    demand(this.text[this.pos++] === indicator)
    this.skipInFlow(indent)
  }

  private skipInFlow(indent: number): void {
    const start = this.pos
    if (this.skipBlanks()) demand(this.column > indent && !this.text.slice(start, this.pos).includes('#'))
  }

  private scalar(plain: RegExp): SimpleNode {
    const {text, pos} = this
    const first = text[pos]
    const pattern = first === "'" || first === '"' ? QUOTED : plain
    pattern.lastIndex = pos
    demand(pattern.test(text))
    this.pos = pattern.lastIndex
    if (pattern === plain) return text.slice(pos, this.pos)
    const quoted = text.slice(pos + 1, this.pos - 1)
    return {quoted: first === "'" ? quoted.replaceAll("''", "'") : quoted}
  }
}

/** Undefined for a text that needs the full parser. */
export function readSimpleYaml(text: string): SimpleNode | undefined {
  const body = text.replace(/^---(?:\n| (?=[[{]))/, '').replace(/\n\.\.\.\n?$/, '')
  if (UNUSUAL.test(body)) return undefined
  try {
    return new SimpleReader(`${body}\n`).document()
  } catch (error) {
    if (error === DECLINED) return undefined
    throw error
  }
}
