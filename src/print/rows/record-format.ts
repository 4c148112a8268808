import type {Schema, SpaceInfo} from '../../history/schema/schema.js'
import {bodyKeyNames} from '../../xlog/row/key-names.js'
import type {Row} from '../../xlog/row/row.js'
import {ROW_TYPE_NAMES, RowFlag} from '../../xlog/row/types.js'
import {Hole, type Template} from '../../xlog/skim/skimmer.js'
import {Literal, putDigits, putLiteral} from '../text/put-text.js'
import {quoteJson} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {TaggedValues} from '../values/tagged-values.js'
import {binaryMeaning} from '../values/untyped-field.js'
import {bodyEntries, otherFlags, otherHeaderEntries} from './row-entries.js'
import type {FormatOptions, RowFormat} from './row-format.js'

/** The text around the values of a record. A section's first key follows `section`; `entry` starts each later one. */
interface Layout {
  start: string
  section(name: string): string
  firstEntry(label: string): string
  entry(label: string): string
  sectionEnd: string
  /** Between the end of a section and the next. */
  sectionGap: string
  end: string
  word(text: string): string
  streamEnd: string
}

const JSON_LAYOUT: Layout = {
  start: '{',
  section: (name) => `"${name}":`,
  firstEntry: (label) => `{${quoteJson(label)}:`,
  entry: (label) => `,${quoteJson(label)}:`,
  sectionEnd: '}',
  sectionGap: ',',
  end: '}\n',
  word: quoteJson,
  streamEnd: '',
}

const yamlEntry = (label: string) => `\n  ${/^[a-z]+(_[a-z]+)*_?\d?$|^\d+$/.test(label) ? label : quoteJson(label)}: `
const YAML_LAYOUT: Layout = {
  start: '---\n',
  section: (name) => `${name}:`,
  firstEntry: yamlEntry,
  entry: yamlEntry,
  sectionEnd: '',
  sectionGap: '\n',
  end: '\n',
  word: (text) => text,
  streamEnd: '...\n',
}

/** The literals of one row type. Body keys are by key, and are made as they are met. */
interface TypeLiterals {
  opening: Literal
  firstKeys: (Literal | undefined)[]
  laterKeys: (Literal | undefined)[]
}

const MAX_CACHED_TYPE = 255
/** Up to the timestamp, with room to spare. */
const MAX_OPENING_BYTES = 256

/** tarantoolctl's records, a HEADER and a BODY for each row, as JSON lines or YAML documents. */
export class RecordFormat implements RowFormat {
  private readonly layout: Layout
  private readonly values: TaggedValues
  private readonly literals
  private readonly types: (TypeLiterals | undefined)[] = new Array<undefined>(MAX_CACHED_TYPE + 1).fill(undefined)
  private readonly namesOf = new WeakMap<SpaceInfo, Literal>()

  constructor(
    private readonly out: TextBuffer,
    private readonly options: FormatOptions,
    private readonly schema: Schema,
  ) {
    const syntax = options.format === 'json' ? 'json' : 'yaml'
    const layout = (this.layout = syntax === 'json' ? JSON_LAYOUT : YAML_LAYOUT)
    this.values = new TaggedValues(out, {syntax, untagged: options.untagged})
    const entry = (label: string) => new Literal(layout.entry(label))
    this.literals = {
      lsn: entry('lsn'),
      replicaId: entry('replica_id'),
      groupId: entry('group_id'),
      timestamp: entry('timestamp'),
      tsn: entry('tsn'),
      commit: new Literal(`${layout.entry('commit')}true`),
      sectionEnd: new Literal(layout.sectionEnd),
      end: new Literal(layout.end),
    }
  }

  write(row: Row): void {
    const {out, literals} = this
    const type = this.types[row.type] ?? this.typeLiterals(row.type)
    this.values.binaryMeaning = binaryMeaning(row.legacy !== undefined, this.options)
    this.writeHeader(row, type)
    if (row.bodyStart === row.end) out.literal(literals.sectionEnd)
    else if (!this.writePlainBody(row, type)) this.writeAnyBody(row)
    if (this.options.names) this.writeNames(this.schema.space(row.spaceId))
    out.literal(literals.end)
  }

  get holeValues(): TaggedValues {
    return this.values
  }

  templateOf(row: Row): Template | undefined {
    if (this.options.names) return undefined
    const {layout} = this
    const entry = (label: string, value: string | Hole, isShown = true) => (isShown ? [layout.entry(label), value] : [])
    const isInTransaction = row.tsn !== row.lsn || !row.isCommit
    return [
      this.opening(row.type),
      ...entry('lsn', Hole.Lsn),
      ...entry('replica_id', String(row.replicaId), row.replicaId !== 0),
      ...entry('group_id', String(row.groupId), row.groupId !== 0),
      ...entry('timestamp', Hole.Time, row.timestamp !== 0),
      ...entry('tsn', Hole.Tsn, isInTransaction),
      ...entry('commit', 'true', isInTransaction && row.isCommit),
      ...otherFlags(row).flatMap(([label, value]) => entry(label, String(value))),
      ...bodyEntries(row)!.flatMap(({label}, index) => [this.bodyKeyText(label, index), Hole.FirstValue + index]),
      layout.sectionEnd + layout.end,
    ]
  }

  finish(hasRows: boolean): void {
    if (hasRows) this.out.text(this.layout.streamEnd)
  }

  private writeHeader(row: Row, type: TypeLiterals): void {
    const {out, literals} = this
    const words = out.room(MAX_OPENING_BYTES)
    let to = putLiteral(words, out.pos, type.opening)
    if (row.lsn !== 0) to = putDigits(words, putLiteral(words, to, literals.lsn), row.lsn)
    if (row.replicaId !== 0) to = putDigits(words, putLiteral(words, to, literals.replicaId), row.replicaId)
    if (row.groupId !== 0) to = putDigits(words, putLiteral(words, to, literals.groupId), row.groupId)
    if (row.timestamp === 0) out.pos = to
    else {
      out.pos = putLiteral(words, to, literals.timestamp)
      this.values.double(row.timestamp)
    }
    if (row.tsn !== row.lsn || !row.isCommit) {
      out.literal(literals.tsn)
      this.values.integer(row.tsn)
      if (row.isCommit) out.literal(literals.commit)
    }
    if (row.flags > RowFlag.commit || row.sync !== 0 || row.hasOtherKeys || row.legacy) this.writeRareHeader(row)
  }

  private writeRareHeader(row: Row): void {
    const {out, layout} = this
    if (row.sync !== 0) out.text(`${layout.entry('sync')}${row.sync}`)
    for (const [label, value] of otherFlags(row)) out.text(`${layout.entry(label)}${value}`)
    for (const {label, valueStart} of otherHeaderEntries(row)) {
      out.text(layout.entry(label))
      this.values.write(row.bytes, valueStart)
    }
    if (!row.legacy) return
    const {cookie, requestType, flags} = row.legacy
    out.text(`${layout.entry('cookie')}${this.values.quoted(cookie)}`)
    out.text(`${layout.entry('request_type')}${requestType}${layout.entry('request_flags')}${flags}`)
  }

  /** Writes a body that is a short map with one-byte keys, as nearly all are; false if it is another. */
  private writePlainBody({bytes, bodyStart, type: rowType}: Row, type: TypeLiterals): boolean {
    const {out} = this
    const start = out.pos
    const size = bytes[bodyStart]! - 0x80
    if (size < 1 || size > 15) return false
    for (let index = 0, pos = bodyStart + 1; index < size; index++) {
      const key = bytes[pos]!
      if (key >= 0x80) {
        out.pos = start
        return false
      }
      const keys = index === 0 ? type.firstKeys : type.laterKeys
      out.literal((keys[key] ??= this.bodyKeyLiteral(rowType, key, index)))
      pos = this.values.writeTop(bytes, pos + 1)
    }
    out.literal(this.literals.sectionEnd)
    return true
  }

  private writeAnyBody(row: Row): void {
    const entries = bodyEntries(row) ?? []
    entries.forEach(({label, valueStart}, index) => {
      this.out.text(this.bodyKeyText(label, index))
      this.values.write(row.bytes, valueStart)
    })
    if (entries.length > 0) return void this.out.literal(this.literals.sectionEnd)
    this.out.text(`${this.bodyOpening} `)
    this.values.write(row.bytes, row.bodyStart)
  }

  private get bodyOpening(): string {
    return `${this.layout.sectionEnd}${this.layout.sectionGap}${this.layout.section('BODY')}`
  }

  private bodyKeyText(label: string, index: number): string {
    return index === 0 ? `${this.bodyOpening}${this.layout.firstEntry(label)}` : this.layout.entry(label)
  }

  private bodyKeyLiteral(rowType: number, key: number, index: number): Literal {
    return new Literal(this.bodyKeyText(bodyKeyNames(rowType)?.[key] ?? String(key), index))
  }

  private opening(type: number): string {
    const {layout} = this
    const name = ROW_TYPE_NAMES.get(type)
    const value = name === undefined ? type : layout.word(name)
    return `${layout.start}${layout.section('HEADER')}${layout.firstEntry('type')}${value}`
  }

  private typeLiterals(type: number): TypeLiterals {
    const noKeys = () => new Array<undefined>(0x80).fill(undefined)
    const literals = {opening: new Literal(this.opening(type)), firstKeys: noKeys(), laterKeys: noKeys()}
    if (type <= MAX_CACHED_TYPE) this.types[type] = literals
    return literals
  }

  private writeNames(space: SpaceInfo | undefined): void {
    if (!space) return
    let names = this.namesOf.get(space)
    if (!names) {
      const {layout, values} = this
      const fields = space.fieldNames.map((name) => (name === undefined ? 'null' : values.quoted(name)))
      const opening = `${layout.sectionGap}${layout.section('NAMES')}${layout.firstEntry('space')}`
      const list = `[${fields.join(layout === JSON_LAYOUT ? ',' : ', ')}]`
      names = new Literal(`${opening}${values.quoted(space.name)}${layout.entry('fields')}${list}${layout.sectionEnd}`)
      this.namesOf.set(space, names)
    }
    this.out.literal(names)
  }
}
