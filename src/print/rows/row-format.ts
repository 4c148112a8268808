import type {FileHeader} from '../../xlog/file/header.js'
import type {Row} from '../../xlog/row/row.js'
import type {Template} from '../../xlog/skim/skimmer.js'
import type {ReadableValues} from '../values/readable-values.js'
import type {TaggedValues} from '../values/tagged-values.js'

export const FORMAT_NAMES = ['tarantool', 'table', 'json', 'yaml', 'lua', 'raw'] as const
export type FormatName = (typeof FORMAT_NAMES)[number]

export interface FormatOptions {
  format: FormatName
  /** Adds the names of spaces and fields. */
  names?: boolean | undefined
  /** Never takes a field of format 0.11 for a number. */
  bin?: boolean | undefined
  /** For json and yaml: tarantoolctl's plain forms instead of the tagged ones. */
  untagged?: boolean | undefined
  /** For lua: what ends each statement. */
  delimiter?: string | undefined
  /** For raw: adds the file header and the end marker. */
  header?: boolean | undefined
}

/** Writes rows in one format to the buffer that it was made with. */
export interface RowFormat {
  /** Says which file the next rows are from. */
  beginFile?(header: FileHeader): void
  write(row: Row): void
  /** What `write` gives for any data change of this one's shape, with holes for `holeValues` to fill. */
  templateOf?(row: Row): Template | undefined
  readonly holeValues?: TaggedValues | ReadableValues
  /** Writes whatever was held back. */
  flush?(): void
  finish?(hasRows: boolean): void
}
