import {Writer} from '../../../msgpack/writer.js'

const MAX_BYTES = 2 ** 29
const MAX_LATEST_CHARACTERS = 64 * 1024

/** YAML text being written: it knows its column, and what may follow without a space or a new line. */
export class Page {
  /** Below zero outside any node. */
  indent = -1
  /** Whether the line holds only indentation so far; "- " counts as such. */
  isIndenting = true
  /** A string joined from millions of pieces takes many times their size, so they are moved here now and then. */
  private written: Writer | undefined
  private latest = ''
  private column = 0
  private endsInSpace = true

  constructor(private readonly width = 80) {}

  get bytes(): Buffer {
    const latest = Buffer.from(this.latest)
    return this.written ? Buffer.concat([this.written.view(), latest]) : latest
  }

  get isPastWidth(): boolean {
    return this.column > this.width
  }

  /** Adds text straight after what is there. */
  append(text: string): void {
    this.add(text)
    this.column += text.length
    this.endsInSpace = this.isIndenting = false
  }

  /** Adds text, after a space if there is none. */
  word(text: string): void {
    this.append(this.endsInSpace ? text : ` ${text}`)
  }

  /** Adds "[" or "{", which need no space after them. */
  open(bracket: string): void {
    this.word(bracket)
    this.endsInSpace = true
  }

  /** Adds "-", "?" or ":" at the start of a line. A block may begin on the same line. */
  bullet(mark: string): void {
    this.newLine()
    this.word(mark)
    this.isIndenting = true
  }

  lineBreak(character = '\n'): void {
    this.add(character)
    this.column = 0
    this.endsInSpace = this.isIndenting = true
  }

  /** Moves to the current indentation, on this line if that is possible. */
  newLine(): void {
    const indent = Math.max(this.indent, 0)
    if (!this.isIndenting || this.column > indent || (this.column === indent && !this.endsInSpace)) this.lineBreak()
    this.add(' '.repeat(indent - this.column))
    this.column = indent
    this.endsInSpace = this.isIndenting = true
  }

  indented(indent: number, write: () => void): void {
    const outer = this.indent
    this.indent = indent
    write()
    this.indent = outer
  }

  private add(text: string): void {
    this.latest += text
    if (this.latest.length < MAX_LATEST_CHARACTERS) return
    ;(this.written ??= new Writer(0, MAX_BYTES)).raw(Buffer.from(this.latest))
    this.latest = ''
  }
}
