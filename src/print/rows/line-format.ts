import type {Schema} from '../../history/schema/schema.js'
import type {Row} from '../../xlog/row/row.js'
import {LOCAL_GROUP, ROW_TYPE_NAMES} from '../../xlog/row/types.js'
import {Hole, type Template} from '../../xlog/skim/skimmer.js'
import {putMicrosecondTime} from '../text/double-text.js'
import {Literal, putDigits, putLiteral} from '../text/put-text.js'
import {quoteName} from '../text/quoting.js'
import {TextBuffer} from '../text/text-buffer.js'
import type {ReadableValues} from '../values/readable-values.js'
import {legacyLine} from './legacy-line.js'
import {RowData, typeWord} from './row-data.js'
import type {FormatOptions, RowFormat} from './row-format.js'

const opening = (type: number) => new Literal(`${typeWord(type)}, lsn: `)
const OPENINGS = Array.from({length: Math.max(...ROW_TYPE_NAMES.keys()) + 1}, (_, type) => opening(type))
const TIME = new Literal(', time: ')
const LENGTH = new Literal(', len: ')
const SPACE = new Literal(', space: ')
const REPLICA = new Literal(', replica: ')
const NEWLINE = 0x0a
/** Up to the space id, with room to spare. */
const MAX_OPENING_BYTES = 256

/** Each replica counts its own LSNs, so only the usual one goes without saying. */
const namesReplica = (row: Row) => row.replicaId > 1 || row.groupId === LOCAL_GROUP

/** One line a row: `Insert, lsn: 22, time: 1385327353.345869, len: 33, space: 512 ['X-1', 100]`. */
export class LineFormat implements RowFormat {
  private readonly data: RowData
  private readonly schema: Schema | undefined

  constructor(
    private readonly out: TextBuffer,
    private readonly options: Pick<FormatOptions, 'bin' | 'names'>,
    schema?: Schema,
  ) {
    this.schema = options.names ? schema : undefined
    this.data = new RowData(out, options, this.schema)
  }

  write(row: Row): void {
    const {out} = this
    const oldLine = row.legacy && legacyLine(row, row.legacy, this.options.bin ?? false)
    if (oldLine !== undefined) return void out.text(oldLine).byte(NEWLINE)

    const words = out.room(MAX_OPENING_BYTES)
    let to = putDigits(words, putLiteral(words, out.pos, OPENINGS[row.type] ?? opening(row.type)), row.lsn)
    to = putMicrosecondTime(words, putLiteral(words, to, TIME), row.timestamp)
    to = putDigits(words, putLiteral(words, to, LENGTH), row.end - row.bodyStart)
    out.pos = row.spaceId < 0 ? to : putDigits(words, putLiteral(words, to, SPACE), row.spaceId)
    const space = this.schema?.space(row.spaceId)
    if (space) out.text(` (${quoteName(space.name)})`)
    this.data.write(row)
    if (namesReplica(row)) out.literal(REPLICA).digits(row.replicaId)
    out.byte(NEWLINE)
  }

  get holeValues(): ReadableValues {
    return this.data.values
  }

  templateOf(row: Row): Template | undefined {
    if (this.schema) return undefined
    return [
      ...[`${typeWord(row.type)}, lsn: `, Hole.Lsn, ', time: ', Hole.MicrosecondTime, ', len: ', Hole.BodyLength],
      `, space: ${row.spaceId}`,
      ...this.data.templateOf(row),
      namesReplica(row) ? `, replica: ${row.replicaId}\n` : '\n',
    ]
  }
}

/** A row's line, for a message. */
export function describeRow(row: Row, schema?: Schema): string {
  const out = new TextBuffer()
  new LineFormat(out, {names: true}, schema).write(row)
  return out.takeText().trimEnd()
}
