import {Columns} from '../print/text/columns.js'
import {escapeControls} from '../terminal/output.js'

/** A table of text from anywhere. `decorate` may add colour to a cell. */
export function formatColumns(
  rows: string[][],
  decorate = (cell: string, _row: number, _column: number) => cell,
): string {
  const cells = rows.map((row, at) =>
    row.map((cell, column) => decorate(escapeControls(cell).replace(/\s+/g, ' '), at, column)),
  )
  return new Columns([]).layOut(cells).trimEnd()
}
