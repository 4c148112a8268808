import {appendFileSync, closeSync, openSync} from 'node:fs'
import {explainSystemError} from '../errors/system-error.js'
import {escapeControls, paint, warn} from '../terminal/output.js'

/** Dims YAML's document markers and marks its keys. */
function highlight(text: string): string {
  const {cyan, dim} = paint.stdout
  return text
    .replace(/^(---|\.\.\.)$/gm, (marker) => dim(marker))
    .replace(/(?<=^[ -]*)[\w.]+(?=:( |$))/gm, (key) => cyan(key))
}

/** Where a console's results go: standard output or a pager, and a transcript if one is open. */
export class Screen {
  /** A shell command, which the user has typed as such; empty for none. */
  pager = ''
  /** Lends the terminal to a pager, and takes it back. */
  lendTerminal = (use: () => Promise<void>): Promise<void> => use()
  private transcript: {path: string; fd: number} | undefined

  startTranscript(path: string): void {
    let fd
    try {
      fd = openSync(path, 'a')
    } catch (error) {
      throw explainSystemError(error, `write ${path}`) ?? error
    }
    this.stopTranscript()
    this.transcript = {path, fd}
  }

  stopTranscript(): void {
    if (this.transcript) closeSync(this.transcript.fd)
    this.transcript = undefined
  }

  record(text: string): void {
    if (!this.transcript) return
    const {path, fd} = this.transcript
    try {
      appendFileSync(fd, text)
    } catch (error) {
      this.stopTranscript()
      throw explainSystemError(error, `write ${path}`) ?? error
    }
  }

  /** Shows text at once, past any pager. */
  print(text: string, style: 'result' | 'error' = 'result'): void {
    const safe = escapeControls(text)
    process.stdout.write(style === 'error' ? paint.stdout.red(safe) : highlight(safe))
    this.record(safe)
  }

  async show(text: string): Promise<void> {
    if (this.pager === '') {
      this.print(text)
      return
    }
    const input = escapeControls(text)
    const {execa} = await import('execa')
    await this.lendTerminal(async () => {
      const options = {shell: true, input, stdout: 'inherit', stderr: 'inherit', reject: false} as const
      const {exitCode} = await execa(this.pager, options)
      if (exitCode === 0) return
      warn(`the pager "${this.pager}" failed, so it is now off`)
      this.pager = ''
      process.stdout.write(input)
    })
    this.record(input)
  }
}
