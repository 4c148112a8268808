import {readLuaSource} from '../config/lua-source.js'
import {UsageError} from '../errors/ctl-error.js'
import {parseStatement} from './classic/parse.js'
import {runClassic} from './classic/run.js'
import type {Session} from './session.js'
import {applyDirective, CONSOLE_HELP} from './settings.js'

const MAX_LOADFILE_DEPTH = 16

/** Gathers lines into statements and runs them. Lines have one character a byte, as Lua's strings do. */
export class Interpreter {
  private pending: string[] = []

  constructor(
    private readonly session: Session,
    private readonly depth = 0,
  ) {}

  get awaitsMore(): boolean {
    return this.pending.length > 0
  }

  dropStatement(): void {
    this.pending = []
  }

  /** Rejects only when the connection is lost; a statement's failure is reported and counted. */
  async feed(line: string): Promise<void> {
    if (!this.awaitsMore && line.trim() === '') return
    const {delimiter} = this.session.settings
    const isDirective = !this.awaitsMore && line.trimStart().startsWith('\\')
    this.pending.push(line)
    if (delimiter === '') return this.runPending(true)

    const ending = Buffer.from(delimiter).toString('latin1')
    const trimmed = line.replace(/[ \t]+$/, '')
    if (trimmed.endsWith(ending)) this.pending.splice(-1, 1, trimmed.slice(0, -ending.length))
    else if (!isDirective) return
    await this.runPending(false)
  }

  /** Runs what is left at the end of the input, so that a missing delimiter or `end` is never ignored. */
  async finish(): Promise<void> {
    if (this.awaitsMore) await this.runPending(false)
  }

  async feedAll(lines: Iterable<string> | AsyncIterable<string>): Promise<void> {
    for await (const line of lines) {
      await this.feed(line)
      if (this.session.ended) return
    }
    await this.finish()
  }

  private async runPending(mayContinue: boolean): Promise<void> {
    const lines = this.pending
    this.pending = []
    try {
      if (!(await this.run(Buffer.from(lines.join('\n'), 'latin1'), mayContinue))) this.pending = lines
    } catch (error) {
      this.session.report(error)
    }
  }

  /** Returns false if the statement needs more lines. */
  private async run(code: Buffer, mayContinue: boolean): Promise<boolean> {
    const {session} = this
    const {language} = session.settings
    const text = code.toString().trim()
    if (text.startsWith('\\') || (text === 'help' && language !== 'classic')) {
      const outcome = text === 'help' ? 'help' : applyDirective(session.settings, text)
      if (outcome === 'help') await session.screen.show(CONSOLE_HELP)
      session.ended = outcome === 'quit'
    } else if (language === 'classic') {
      if (!text.startsWith('--') || text.includes('\n')) await this.runClassic(code)
    } else {
      const reply = await session.evaluate({code, name: '=console', sql: language === 'sql'})
      if (reply.status === 'incomplete' && mayContinue) return false
      await session.show(reply)
    }
    return true
  }

  private async runClassic(code: Buffer): Promise<void> {
    const text = code.toString().replace(/^(\s*--.*\n)+/, '')
    this.session.screen.record(`${text}\n`)
    const statement = parseStatement(text)
    if (statement.kind !== 'loadfile') return runClassic(this.session, statement)
    if (this.depth >= MAX_LOADFILE_DEPTH) {
      throw new UsageError(`LOADFILE is nested more than ${MAX_LOADFILE_DEPTH} deep`, ['do not let a file load itself'])
    }
    await new Interpreter(this.session, this.depth + 1).feedAll(readLuaSource(statement.text, 'file').split(/\r?\n/))
  }
}
