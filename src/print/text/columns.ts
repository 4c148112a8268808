import {stripVTControlCharacters} from 'node:util'
import stringWidth from 'string-width'

const GAP = '  '

/** The library takes long to load, so it is asked only about text that is not ASCII. */
export function widthOf(cell: string): number {
  const text = cell.includes('\x1b') ? stripVTControlCharacters(cell) : cell
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text)
}

/** Lays lines out in columns, which only ever grow, so that more lines can follow later. */
export class Columns {
  private readonly widths: number[] = []

  constructor(private readonly rightAligned: readonly number[]) {}

  layOut(lines: readonly (readonly string[])[]): string {
    for (const cells of lines) {
      cells.forEach((cell, column) => {
        if (this.isPadded(cells, column)) this.widths[column] = Math.max(this.widths[column] ?? 0, widthOf(cell))
      })
    }
    return lines.map((cells) => `${this.padded(cells).join(GAP).trimEnd()}\n`).join('')
  }

  private isPadded(cells: readonly string[], column: number): boolean {
    return column < cells.length - 1 || this.rightAligned.includes(column)
  }

  private padded(cells: readonly string[]): string[] {
    return cells.map((cell, column) => {
      if (!this.isPadded(cells, column)) return cell
      const padding = ' '.repeat(this.widths[column]! - widthOf(cell))
      return this.rightAligned.includes(column) ? padding + cell : cell + padding
    })
  }
}
