import {escapeControls} from '../terminal/output.js'

/** Lines of left-aligned columns. `decorate` may add colour to a padded cell. */
export function formatColumns(
  rows: string[][],
  decorate = (cell: string, _row: number, _column: number) => cell,
): string {
  const cells = rows.map((row) => row.map((cell) => escapeControls(cell).replace(/\s+/g, ' ')))
  const widths = cells[0]?.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0))) ?? []
  const lines = cells.map((row, position) =>
    row.map((cell, column) => decorate(cell, position, column) + ' '.repeat(widths[column]! - cell.length)),
  )
  return lines.map((line) => line.join('  ').trimEnd()).join('\n')
}
