import {fstatSync} from 'node:fs'
import {Chalk} from 'chalk'
import {ExitCode, type CtlError} from '../errors/ctl-error.js'
import {printableJson} from '../print/text/printable-json.js'
import {writeWhole} from '../system/blocking-io.js'

const STDOUT = 1

type Painter = Record<'bold' | 'cyan' | 'dim' | 'green' | 'red' | 'yellow', (text: string) => string>

/** It spares a script's commands the loading of chalk. */
const PLAIN: Painter = {bold: String, cyan: String, dim: String, green: String, red: String, yellow: String}

function painterFor(stream: NodeJS.WriteStream): Painter {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
  return coloured ? new Chalk({level: 1}) : PLAIN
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

/** Formats an expected failure as its cause, then one line for each next step. */
export function formatFailure(error: Pick<CtlError, 'message' | 'suggestions'>): string {
  const advice = error.suggestions.map((suggestion) => `  try: ${suggestion}\n`).join('')
  return `${paint.stderr.red('error:')} ${escapeControls(`${error.message}\n${advice}`)}`
}

/** Node takes a write of which only a part fitted on the disk for a success. */
function writeToFile(bytes: Buffer, _encoding: string, done: (error?: Error) => void): void {
  try {
    writeWhole(STDOUT, bytes)
  } catch (error) {
    return done(error as Error)
  }
  done()
}

/**
 * Lets a command finish its work when its output cannot be written, so that `restart --all | head -1` is not left half
 * done. A reader that has seen enough is no failure; any other failed write is reported at the exit.
 */
export function surviveLostOutput(): void {
  let failure: NodeJS.ErrnoException | undefined
  process.stderr.on('error', () => undefined)
  if (fstatSync(STDOUT).isFile()) process.stdout._write = writeToFile
  // oclif's own listener throws.
  process.stdout.removeAllListeners('error').on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') failure ??= error
  })
  process.once('exit', (code) => {
    if (!failure) return
    note(`error: cannot write the output: ${failure.message}\n  try: free some space, or write elsewhere`)
    if (code === 0) process.exitCode = ExitCode.failed
  })
}
