import type {Schema} from '../../history/schema/schema.js'
import type {Row} from '../../xlog/row/row.js'
import {Columns} from '../text/columns.js'
import {formatLocalTime} from '../text/local-time.js'
import {quoteName} from '../text/quoting.js'
import {TextBuffer} from '../text/text-buffer.js'
import {RowData, typeWord} from './row-data.js'
import type {FormatOptions, RowFormat} from './row-format.js'

const HEADINGS = ['TIME', 'REPLICA', 'LSN', 'TYPE', 'SPACE', 'DATA']
/** The columns are as wide as this much of the output needs, and grow later only if they must. */
const HELD_CHARACTERS = 256 * 1024

/** Rows in aligned columns, with times and names. */
export class TableFormat implements RowFormat {
  private readonly columns = new Columns([HEADINGS.indexOf('REPLICA'), HEADINGS.indexOf('LSN')])
  private readonly cell = new TextBuffer()
  private readonly data: RowData
  private headings = [HEADINGS]
  private held: string[][] = []
  private heldCharacters = 0

  constructor(
    private readonly out: TextBuffer,
    options: FormatOptions,
    private readonly schema: Schema,
  ) {
    this.data = new RowData(this.cell, options, schema)
  }

  write(row: Row): void {
    const name = this.schema.space(row.spaceId)?.name
    const space = name === undefined ? (row.spaceId < 0 ? '-' : String(row.spaceId)) : quoteName(name)
    const time = row.timestamp === 0 ? '-' : formatLocalTime(row.timestamp)
    this.cell.reset()
    this.data.write(row)
    const data = this.cell.takeText().replace(/^,? /, '')
    this.held.push([time, String(row.replicaId), String(row.lsn), typeWord(row.type).toLowerCase(), space, data])
    this.heldCharacters += time.length + data.length
    if (this.heldCharacters >= HELD_CHARACTERS) this.flush()
  }

  flush(): void {
    if (this.held.length === 0) return
    this.out.text(this.columns.layOut([...this.headings, ...this.held]))
    this.headings = []
    this.held = []
    this.heldCharacters = 0
  }
}
