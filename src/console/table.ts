import {Cursor} from '../msgpack/cursor.js'
import {itemsOf} from '../msgpack/items.js'
import {MpType, typeOfByte} from '../msgpack/types.js'
import {Columns} from '../print/text/columns.js'
import {formatValue} from '../print/values/format-value.js'

const isArray = (value: Buffer) => typeOfByte(value[0]!) === MpType.array
const isMap = (value: Buffer) => typeOfByte(value[0]!) === MpType.map

function entriesOf(map: Buffer): Map<string, Buffer> {
  const cursor = new Cursor(map)
  return new Map(Array.from({length: cursor.readMapLength()}, () => [cell(cursor.readRaw()), cursor.readRaw()]))
}

/** A string goes without its quotes, unless it could then pass for something else. */
function cell(value: Buffer | undefined): string {
  const text = value ? formatValue(value, 'readable') : ''
  return /^'(?!(null|true|false)')\p{L}([^'\\]*[^'\\ ])?'$/u.test(text) ? text.slice(1, -1) : text
}

function layOut(header: string[], rows: string[][]): string {
  const [first = '', ...rest] = new Columns([]).layOut([header, ...rows]).split(/(?<=\n)/)
  const width = rest.reduce((widest, line) => Math.max(widest, line.length), first.length) - 1
  return `${first}${'-'.repeat(Math.min(width, process.stdout.columns || width))}\n${rest.join('')}`
}

function tupleTable(tuples: Buffer[], names: string[]): string {
  const rows = tuples.map((tuple) => itemsOf(tuple).map(cell))
  const length = rows.reduce((longest, row) => Math.max(longest, row.length), names.length)
  return layOut(
    Array.from({length}, (_, field) => names[field] ?? String(field + 1)),
    rows,
  )
}

function recordTable(maps: Buffer[]): string {
  const records = maps.map(entriesOf)
  const header = [...new Set(records.flatMap((record) => [...record.keys()]))].sort()
  return layOut(
    header,
    records.map((record) => header.map((key) => cell(record.get(key)))),
  )
}

function mapTable(map: Buffer): string {
  const entries = entriesOf(map)
  const [metadata, rows] = [entries.get('metadata'), entries.get('rows')]
  const isSqlResult = entries.size === 2 && metadata && rows && [metadata, rows].every(isArray)
  if (isSqlResult && itemsOf(metadata).every(isMap) && itemsOf(rows).every(isArray)) {
    return tupleTable(
      itemsOf(rows),
      itemsOf(metadata).map((column) => cell(entriesOf(column).get('name'))),
    )
  }
  return layOut(['key', 'value'], [...entries].map(([key, value]) => [key, cell(value)]).sort())
}

/** One value for reading: tuples and maps as aligned columns, anything else as a line. */
export function formatTable(value: Buffer, fieldNames: string[] = []): string {
  if (isMap(value)) return mapTable(value)
  if (!isArray(value)) return `${cell(value)}\n`
  const items = itemsOf(value)
  if (items.length === 0) return '(no rows)\n'
  if (items.every(isMap)) return recordTable(items)
  return tupleTable(items.every(isArray) ? items : [value], fieldNames)
}
