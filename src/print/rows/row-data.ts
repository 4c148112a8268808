import type {Schema} from '../../history/schema/schema.js'
import {Key} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType} from '../../msgpack/types.js'
import type {Row} from '../../xlog/row/row.js'
import {isDataChange, ROW_TYPE_NAMES, RowFlag, RowType} from '../../xlog/row/types.js'
import {Hole, type Template} from '../../xlog/skim/skimmer.js'
import {quoteName} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {ReadableValues} from '../values/readable-values.js'
import {binaryMeaning} from '../values/untyped-field.js'
import {bodyEntries, otherFlags, otherHeaderEntries, type Entry} from './row-entries.js'
import type {FormatOptions} from './row-format.js'

const SPACE = 0x20
const SHOWN_BODY_KEYS: unknown[] = [Key.spaceId, Key.indexId, Key.indexBase, Key.key, Key.tuple, Key.operations]

type FieldNames = readonly (string | undefined)[]

/** Lua counts fields from 1, and so does the reader unless told otherwise. */
function baseRemark({type, operationsEnd, indexBase}: Row): string {
  return (type === RowType.update || operationsEnd !== 0) && indexBase !== 1 ? `, index_base: ${indexBase}` : ''
}

/** Writes what a row holds, for people: a key, a tuple and operations, then whatever else there is, by name. */
export class RowData {
  readonly values: ReadableValues

  /** With a schema, fields get their names. */
  constructor(
    private readonly out: TextBuffer,
    private readonly options: Pick<FormatOptions, 'bin'>,
    private readonly schema: Schema | undefined,
  ) {
    this.values = new ReadableValues(out)
  }

  /** Each part starts with its separator: a space, or a comma and a space. */
  write(row: Row): void {
    this.values.binaryMeaning = binaryMeaning(row.legacy !== undefined, this.options)
    if (isDataChange(row.type)) this.writeChange(row)
    else this.writeBody(row)
    if (row.flags <= RowFlag.commit && !row.hasOtherKeys) return
    for (const [label, value] of otherFlags(row)) this.out.text(`, ${label}: ${value}`)
    this.writeEntries(row, otherHeaderEntries(row))
  }

  /** What `write` gives, without names, for a change that has only the usual keys. */
  templateOf(row: Row): Template {
    const starts = bodyEntries(row)!.map(({valueStart}) => valueStart)
    const parts = [row.keyStart, row.tupleStart, row.operationsStart].filter((start) => start !== 0)
    const flags = otherFlags(row).map(([label, value]) => `, ${label}: ${value}`)
    return [...parts.flatMap((start) => [' ', Hole.FirstValue + starts.indexOf(start)]), baseRemark(row), ...flags]
  }

  private writeChange(row: Row): void {
    const {out} = this
    const names = this.schema?.space(row.spaceId)?.fieldNames
    const isUpdate = row.type === RowType.update
    if (row.keyEnd !== 0) this.writeFields(row.bytes, row.keyStart, names && this.keyNames(row, names))
    if (row.tupleEnd !== 0 && !isUpdate) this.writeFields(row.bytes, row.tupleStart, names)
    if (row.tupleEnd !== 0 && isUpdate) this.writeOperations(row, row.tupleStart, names)
    if (row.operationsEnd !== 0) this.writeOperations(row, row.operationsStart, names)
    if (row.indexBase !== 1 && (isUpdate || row.operationsEnd !== 0)) out.text(baseRemark(row))
    if (row.indexId !== 0) out.text(`, index_id: ${row.indexId}`)
    if (row.hasOtherKeys) {
      this.writeEntries(
        row,
        bodyEntries(row)!.filter(({key}) => !SHOWN_BODY_KEYS.includes(key)),
      )
    }
  }

  private writeBody(row: Row): void {
    if (row.bodyStart === row.end) return
    const entries = bodyEntries(row)?.map((entry) => ({...entry, label: `body.${entry.label}`}))
    this.writeEntries(row, entries ?? [{label: 'body', valueStart: row.bodyStart}])
  }

  private writeEntries(row: Row, entries: Omit<Entry, 'key'>[]): void {
    for (const {label, valueStart} of entries) {
      this.out.text(`, ${label}: `)
      this.values.write(row.bytes, valueStart)
    }
  }

  private keyNames(row: Row, names: FieldNames): FieldNames | undefined {
    const parts = row.indexId === 0 ? this.schema?.primaryKey(row.spaceId) : undefined
    return parts?.map(({steps}) => (steps.length === 1 ? names[Number(steps[0])] : undefined))
  }

  private writeFields(bytes: Buffer, start: number, names: FieldNames | undefined): void {
    this.out.byte(SPACE)
    if (!names?.length) return void this.values.writeTop(bytes, start)
    this.writeList(new Cursor(bytes, start), (cursor, index) => {
      const name = names[index]
      if (name !== undefined) this.out.text(`${quoteName(name)}: `)
      this.writeValue(cursor)
    })
  }

  private writeOperations(row: Row, start: number, allNames: FieldNames | undefined): void {
    this.out.byte(SPACE)
    if (!allNames?.length) return void this.values.writeTop(row.bytes, start)
    let names = allNames
    this.writeList(new Cursor(row.bytes, start), (operation) => {
      if (operation.peekType() !== MpType.array) return this.writeValue(operation)
      const operator = /^..([!#])/s.exec(row.bytes.toString('latin1', operation.pos, operation.pos + 3))?.[1]
      this.writeList(operation, (cursor, index) => {
        const isNumber = index === 1 && cursor.peekType() === MpType.uint
        const name = isNumber
          ? names[Number(new Cursor(cursor.bytes, cursor.pos).readInteger()) - row.indexBase]
          : undefined
        this.writeValue(cursor)
        if (name !== undefined) this.out.text(` (${quoteName(name)})`)
      })
      // Inserting or deleting a field moves the later ones away from their names.
      if (operator) names = []
    })
  }

  private writeList(cursor: Cursor, writeItem: (cursor: Cursor, index: number) => void): void {
    const length = cursor.readArrayLength()
    this.out.text('[')
    for (let index = 0; index < length; index++) {
      if (index > 0) this.out.text(', ')
      writeItem(cursor, index)
    }
    this.out.text(']')
  }

  private writeValue(cursor: Cursor): void {
    cursor.pos = this.values.write(cursor.bytes, cursor.pos, 1)
  }
}

/** A row type as a word, such as `Insert`. */
export function typeWord(type: number): string {
  const name = ROW_TYPE_NAMES.get(type)
  return name === undefined ? `Type_${type}` : `${name.slice(0, 1)}${name.slice(1).toLowerCase()}`
}
