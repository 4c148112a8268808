import {Chalk, type ChalkInstance} from 'chalk'
import {printableJson} from '../print/printable-json.js'

function painterFor(stream: NodeJS.WriteStream): ChalkInstance {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
  return new Chalk({level: coloured ? 1 : 0})
}

/** Colours for each stream, which do nothing off a terminal or under NO_COLOR. */
export const paint = {
  get stdout() {
    return painterFor(process.stdout)
  },
  get stderr() {
    return painterFor(process.stderr)
  },
}

/** Spells out control characters other than newline and tab, so that stored text cannot drive a terminal. */
export function escapeControls(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
}

export function printJson(report: unknown): void {
  process.stdout.write(`${printableJson(report)}\n`)
}

/** Prints a remark on stderr, away from results. */
export function note(message: string): void {
  process.stderr.write(`${escapeControls(message)}\n`)
}

export function warn(message: string): void {
  process.stderr.write(`${paint.stderr.yellow('warning:')} ${escapeControls(message)}\n`)
}

/** A reader that has seen enough, such as `head`, is no failure; any other failed write is. */
export function exitQuietlyOnClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit()
    process.stderr.write(
      `error: cannot write the output: ${error.message}\n  try: free some space, or write elsewhere\n`,
    )
    process.exit(1)
  })
}
