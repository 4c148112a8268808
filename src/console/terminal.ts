import {createInterface, type CompleterResult, type Interface} from 'node:readline'
import {escapeControls, note, paint, warn} from '../terminal/output.js'
import {History, HISTORY_LINES} from './history.js'
import {Interpreter} from './interpreter.js'
import type {Session} from './session.js'
import {describeTarget} from './target.js'

/** A busy server must not freeze the keyboard. */
const COMPLETION_TIMEOUT_MS = 2000

async function complete(session: Session, line: string): Promise<CompleterResult> {
  const word = /(?:[A-Za-z_]\w*\.)*(?:[A-Za-z_]\w*:)?\w*$/.exec(line)?.[0] ?? ''
  if (word === '') return [[], word]
  const giveUp = new Promise<string[]>((resolve) => setTimeout(resolve, COMPLETION_TIMEOUT_MS, []).unref())
  return [await Promise.race([session.complete(word).catch(() => []), giveUp]), word]
}

/** The interactive console. */
class Terminal {
  private readonly history = new History()
  private readonly interpreter: Interpreter
  private readonly editor: Interface
  private state: 'editing' | 'waiting' | 'interrupted' = 'editing'
  private inputEnded = false

  constructor(private readonly session: Session) {
    this.interpreter = new Interpreter(session)
    this.editor = createInterface({
      input: process.stdin,
      output: process.stdout.isTTY ? process.stdout : process.stderr,
      history: this.history.load(),
      historySize: HISTORY_LINES,
      completer: (line: string, done: (error: null, result: CompleterResult) => void) =>
        void complete(session, line).then((result) => done(null, result)),
    })
    this.editor.on('SIGINT', () => this.interrupt()).on('close', () => (this.inputEnded = true))
    session.screen.lendTerminal = (use) => this.lend(use)
  }

  async run(): Promise<void> {
    note(`connected to ${describeTarget(this.session.target)}; \\help lists the commands, Ctrl-D leaves`)
    try {
      this.prompt()
      for await (const line of this.editor) {
        this.history.add(line)
        await this.execute(line)
        if (this.session.ended) return
        this.prompt()
      }
      process.stderr.write('\n')
      if (this.interpreter.awaitsMore) warn('the unfinished statement was not run')
    } finally {
      this.editor.close()
      if (this.session.isInTransaction) warn('the transaction was left open, so it was rolled back')
    }
  }

  private prompt(): void {
    if (this.inputEnded) return
    const name = escapeControls(describeTarget(this.session.target))
    this.editor.setPrompt(paint.stdout.bold(`${this.interpreter.awaitsMore ? ' '.repeat(name.length) : name}> `))
    this.editor.prompt(true)
  }

  private async execute(line: string): Promise<void> {
    this.state = 'waiting'
    try {
      await this.interpreter.feed(Buffer.from(line).toString('latin1'))
    } catch (error) {
      if (!this.wasInterrupted()) throw error
    }
    if (this.wasInterrupted()) {
      warn('stopped waiting, and opened a new session; the statement may still be running on the server')
      await this.session.reconnect()
    }
    this.state = 'editing'
  }

  private wasInterrupted(): boolean {
    return this.state === 'interrupted'
  }

  private interrupt(): void {
    this.editor.write(null, {ctrl: true, name: 'e'})
    process.stderr.write('^C\n')
    this.editor.write(null, {ctrl: true, name: 'u'})
    this.interpreter.dropStatement()
    if (this.state === 'editing') return this.prompt()
    this.state = 'interrupted'
    this.session.disconnect()
  }

  private async lend(use: () => Promise<void>): Promise<void> {
    // Ctrl-C now signals the whole process group, and is meant for the pager.
    const ignore = () => undefined
    process.on('SIGINT', ignore)
    this.editor.pause()
    process.stdin.setRawMode(false)
    try {
      await use()
    } finally {
      process.stdin.setRawMode(true)
      process.off('SIGINT', ignore)
    }
  }
}

/** Runs the console until the user leaves. Rejects if the connection is lost. */
export function runTerminal(session: Session): Promise<void> {
  return new Terminal(session).run()
}
