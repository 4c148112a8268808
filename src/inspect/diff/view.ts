import type {CtlError} from '../../errors/ctl-error.js'
import type {Sink} from '../../print/stdout-sink.js'
import {Columns} from '../../print/text/columns.js'
import {counted, groupDigits} from '../../print/text/counts.js'
import {printableJson} from '../../print/text/printable-json.js'
import {quoteName} from '../../print/text/quoting.js'
import {formatValue} from '../../print/values/format-value.js'
import {escapeControls, paint} from '../../terminal/output.js'
import type {DiffListener, DiffReport, SchemaDifference} from './diff.js'

const FLUSH_CHARACTERS = 2 ** 16

/** Both tuples as text, and whether only their bytes tell them apart. */
function formatPair(older: Buffer | undefined, newer: Buffer | undefined, notation: 'json' | 'readable') {
  const [before, after] = [older, newer].map((tuple) => tuple && formatValue(tuple, notation))
  return {before, after, lookAlike: before === after}
}

function renderSpaces({spaces}: DiffReport): string {
  const lines = spaces.map(({space, oldTuples, newTuples, removed, added, changed}) => [
    quoteName(space),
    ...[oldTuples, newTuples, removed, added, changed].map(groupDigits),
  ])
  return new Columns([1, 2, 3, 4, 5]).layOut([['SPACE', 'OLD', 'NEW', 'REMOVED', 'ADDED', 'CHANGED'], ...lines])
}

function renderVerdict(report: DiffReport): string {
  const total = (key: 'oldTuples' | 'removed' | 'added' | 'changed') =>
    report.spaces.reduce((sum, space) => sum + space[key], 0)
  const both = escapeControls(`${report.old} and ${report.new}`)
  if (report.equal) {
    return `${both} are equal: ${counted(total('oldTuples'), 'tuple')} in ${counted(report.spaces.length, 'space')}\n`
  }
  const tuples = `${groupDigits(total('removed'))} removed, ${groupDigits(total('added'))} added`
  const schema = report.schema.length > 0 ? `; ${counted(report.schema.length, 'difference')} in the schema` : ''
  return `${both} differ: ${counted(total('changed'), 'tuple')} changed, ${tuples}${schema}\n`
}

/** Prints differences as they are found. As JSON, all of it is one object, in which `tuples` comes first. */
export class DiffView implements DiffListener {
  private readonly colour = paint.stdout
  private text = ''
  private tupleCount = 0

  constructor(
    private readonly options: {json: boolean; summary: boolean},
    private readonly sink: Sink,
  ) {}

  /** Whether a JSON object has been begun, which a failure must end. */
  get isInsideJson(): boolean {
    return this.options.json && this.tupleCount > 0
  }

  schema({object, old, new: now}: SchemaDifference): void {
    if (this.options.json) return
    const line = (text: string | null) =>
      text === null ? undefined : escapeControls(text === '{}' ? object : `${object}: ${text}`).replaceAll('\n', '\\n')
    this.printPair(line(old), line(now))
  }

  tuple(space: string, older: Buffer | undefined, newer: Buffer | undefined): void {
    if (this.options.summary) return
    const {before, after, lookAlike} = formatPair(older, newer, this.options.json ? 'json' : 'readable')
    if (this.options.json) {
      const bytes = lookAlike ? `,"oldHex":"${older!.toString('hex')}","newHex":"${newer!.toString('hex')}"` : ''
      const entry = `{"space":${printableJson(space)},"old":${before ?? 'null'},"new":${after ?? 'null'}${bytes}}`
      return this.print(`${this.tupleCount++ === 0 ? '{"tuples":[' : ','}\n${entry}`)
    }
    const line = (text: string | undefined, tuple: Buffer | undefined) =>
      text && `${quoteName(space)} ${text}${lookAlike ? ` as ${tuple!.toString('hex')}` : ''}`
    this.printPair(line(before, older), line(after, newer))
  }

  finish(report: DiffReport): void {
    const {json, summary} = this.options
    if (json) this.endJson(summary || this.tupleCount > 0 ? report : {tuples: [], ...report})
    else this.print(`${summary ? renderSpaces(report) : ''}${renderVerdict(report)}`)
    this.flush()
  }

  /** Gets out what was found before a failure. */
  abandon({message, suggestions, exitCode}: CtlError): void {
    if (this.isInsideJson) this.endJson({error: {message, suggestions, exitCode}})
    this.flush()
  }

  private endJson(rest: object): void {
    this.print(`${this.isInsideJson ? `\n],${printableJson(rest).slice(1)}` : printableJson(rest)}\n`)
  }

  private printPair(before: string | undefined, after: string | undefined): void {
    if (before !== undefined) this.print(`${this.colour.red(`- ${before}`)}\n`)
    if (after !== undefined) this.print(`${this.colour.green(`+ ${after}`)}\n`)
  }

  private print(text: string): void {
    this.text += text
    if (this.text.length > FLUSH_CHARACTERS) this.flush()
  }

  private flush(): void {
    const bytes = Buffer.from(this.text)
    this.text = ''
    this.sink.write(bytes)
  }
}
