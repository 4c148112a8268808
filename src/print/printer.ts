import {CtlError} from '../errors/ctl-error.js'
import type {Schema} from '../history/schema/schema.js'
import {LimitError} from '../msgpack/writer.js'
import {explainRuntimeLimit} from '../system/long-text.js'
import type {FileHeader} from '../xlog/file/header.js'
import type {Row} from '../xlog/row/row.js'
import type {SkimPrinter, Template} from '../xlog/skim/skimmer.js'
import {LineFormat} from './rows/line-format.js'
import {LuaFormat} from './rows/lua-format.js'
import {RawFormat} from './rows/raw-format.js'
import {RecordFormat} from './rows/record-format.js'
import type {FormatOptions, RowFormat} from './rows/row-format.js'
import type {Sink} from './stdout-sink.js'
import {TextBuffer} from './text/text-buffer.js'

/** The capacity of a pipe: more in one write would only wait. */
const FLUSH_BYTES = 64 * 1024

/** Whether a printer with these options looks names up, so that its schema must be kept up to date. */
export function usesNames(options: FormatOptions): boolean {
  return options.format === 'table' || (options.names ?? false)
}

async function createFormat(out: TextBuffer, options: FormatOptions, schema: Schema): Promise<RowFormat> {
  switch (options.format) {
    case 'tarantool':
      return new LineFormat(out, options, schema)
    case 'table':
      return new (await import('./rows/table-format.js')).TableFormat(out, options, schema)
    case 'json':
    case 'yaml':
      return new RecordFormat(out, options, schema)
    case 'lua':
      return new LuaFormat(out, options, schema)
    case 'raw':
      return new RawFormat(out, options)
  }
}

/** Prints rows in one format, through a buffer. */
export class Printer {
  /** How many rows it has printed. */
  rowCount = 0

  private constructor(
    private readonly format: RowFormat,
    private readonly out: TextBuffer,
    private readonly sink: Sink,
  ) {}

  static async create(options: FormatOptions, schema: Schema, sink: Sink): Promise<Printer> {
    const out = new TextBuffer(FLUSH_BYTES * 2)
    return new Printer(await createFormat(out, options, schema), out, sink)
  }

  /** Says which file the next rows are from; the raw format makes its own header from the first. */
  beginFile(header: FileHeader): void {
    this.format.beginFile?.(header)
  }

  /** Throws CtlError for a row that the format cannot show, and prints no part of it. */
  print(row: Row): void {
    const start = this.out.pos
    try {
      this.format.write(row)
    } catch (error) {
      this.out.pos = start
      const reason = error instanceof LimitError ? error.message : explainRuntimeLimit(error)
      if (reason === undefined) throw error
      throw new CtlError(`cannot print the row with LSN ${row.lsn}: ${reason}`, [
        `--format raw gives its bytes, and --from ${row.lsn + 1} the rows after it`,
      ])
    }
    this.rowCount++
    if (this.out.pos >= FLUSH_BYTES) this.drain()
  }

  /** The text of all data changes of this one's shape, if the format has one for them. */
  templateOf(row: Row): Template | undefined {
    return this.format.templateOf?.(row)
  }

  /** What a skimmer needs to print by templates. */
  forSkimming(): SkimPrinter | undefined {
    const {format, out, sink} = this
    const values = format.holeValues
    if (!values) return undefined
    return {
      quote: values.quote,
      isSpaced: values.comma.length > 1,
      valueText(bytes, pos, depth) {
        const start = out.pos
        values.binaryMeaning = 'binary'
        try {
          values.write(bytes, pos, depth)
          return out.bytes.subarray(start, out.pos)
        } catch {
          // `print` meets the same failure, and knows the row.
          return undefined
        } finally {
          out.pos = start
        }
      },
      write: (text, rowCount) => {
        this.rowCount += rowCount
        if (out.pos + text.length < FLUSH_BYTES) return void out.raw(text)
        this.drain()
        sink.write(text)
      },
    }
  }

  /** Writes all rows so far: call it before waiting, and before a message on stderr. */
  flush(): void {
    this.format.flush?.()
    this.drain()
  }

  finish(): void {
    this.format.flush?.()
    this.format.finish?.(this.rowCount > 0)
    this.drain()
  }

  private drain(): void {
    const bytes = this.out.view()
    this.out.reset()
    if (bytes.length > 0) this.sink.write(bytes)
  }
}
