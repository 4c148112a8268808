import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {ConnectionError} from '../iproto/dial.js'
import {decodeValue, encodeValue} from '../msgpack/values.js'
import {formatFailure, paint} from '../terminal/output.js'
import {openChannel, type Channel} from './channel.js'
import completeSource from './complete.lua'
import {evaluate, type Reply, type Request} from './evaluate.js'
import {renderPush, renderReply} from './render.js'
import {Screen} from './screen.js'
import type {Settings} from './settings.js'
import type {Target} from './target.js'

export type Code = Pick<Request, 'code' | 'name' | 'args' | 'sql' | 'isWhole'>

/** A console's connection and settings, and the tally that becomes its exit code. */
export class Session {
  readonly screen = new Screen()
  /** Set by a statement that ends the console. */
  ended = false
  /** The server rolls back a transaction that is still open when the session ends. */
  isInTransaction = false
  failures = 0
  /** That of the first failure. */
  exitCode: ExitCode = ExitCode.ok

  static async open(target: Target, settings: Settings): Promise<Session> {
    return new Session(target, settings, await openChannel(target))
  }

  private constructor(
    readonly target: Target,
    readonly settings: Settings,
    private channel: Channel,
  ) {}

  /** Runs code, showing pushed messages as they come. The reply is for `show`, unless `encoding` is given. */
  async evaluate(code: Code, encoding?: Request['encoding']): Promise<Reply> {
    const {format, delimiter} = this.settings
    encoding ??= format === 'yaml' ? 'yaml' : 'msgpack'
    const request = {...code, encoding, delimiter, wantsFieldNames: format === 'table'}
    let pushesShown = Promise.resolve()
    const reply = await evaluate(this.channel, request, (push) => {
      pushesShown = pushesShown.then(async () => this.screen.print(await renderPush(push, format)))
    })
    await pushesShown
    this.settings.delimiter = reply.delimiter
    this.isInTransaction = reply.isInTransaction
    return reply
  }

  /** An error that the code raised is shown among the results, as Tarantool's console does. */
  async show(reply: Reply): Promise<void> {
    const text = renderReply(reply, this.settings.format)
    if (reply.status === 'ok') return this.screen.show(text)
    this.countFailure(ExitCode.luaError)
    this.screen.print(text, 'error')
  }

  /** Reports a statement that failed. Anything but an expected failure of one statement is thrown on. */
  report(error: unknown): void {
    if (!(error instanceof CtlError) || error instanceof ConnectionError) throw error
    this.countFailure(error.exitCode)
    const text = formatFailure(error)
    process.stderr.write(text)
    this.screen.record(text.replace(paint.stderr.red('error:'), 'error:'))
  }

  async complete(word: string): Promise<string[]> {
    return decodeValue(await this.channel.eval(completeSource, encodeValue([word]))) as string[]
  }

  async reconnect(): Promise<void> {
    this.channel = await openChannel(this.target)
  }

  /** Whatever waits for the server rejects with ConnectionError. */
  disconnect(): void {
    this.channel.close()
  }

  private countFailure(exitCode: ExitCode): void {
    if (this.failures++ === 0) this.exitCode = exitCode
  }
}
