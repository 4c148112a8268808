import {CtlError} from '../errors/ctl-error.js'
import {quoteLuaBytes, quoteLuaString} from '../lua/quote.js'
import {connectionLost, type Dialled} from './dial.js'
import callSource from './text-call.lua'

const PUSH_TAG = '%TAG !push! '
const DOCUMENT_END = '\n...\n'

/** What `box.session.push` sent: one MessagePack value, or from a text console the YAML that the server made of it. */
export type Push = {value: Buffer} | {yaml: string}

/** Finds the results of `frameCall`, as hex digits, among other output. */
export const FRAMED_RESULTS = /ctl_([\da-f]+)_ltc/

const callUpToArguments = (lua: string) => `loadstring(${quoteLuaString(callSource)})(${quoteLuaString(lua)}, `

/** One line of Lua: an expression that runs a chunk with an encoded array as its `...`. */
export function frameCall(lua: string, args: Uint8Array): string {
  return `${callUpToArguments(lua)}${quoteLuaString(args)})`
}

/** Calls Lua over Tarantool's text protocol, one request at a time. */
export class TextConsole {
  private readonly waiting: {onPush: (push: Push) => void; settle: (reply: string | Error) => void}[] = []
  private failure: Error | undefined

  static over(dialled: Dialled): TextConsole {
    const console = new TextConsole(dialled)
    // The first request leaves in the same write, so that the server wakes once.
    dialled.socket.cork()
    process.nextTick(() => dialled.socket.uncork())
    // The server's default output may be Lua. The answer to this is YAML in any case, and is dropped.
    console.exchange(['\\set output yaml']).catch(() => undefined)
    return console
  }

  private constructor(private readonly link: Dialled) {
    let [document, unfinished] = ['', '']
    link.socket
      .setEncoding('utf8')
      .on('data', (text: string) => {
        const lines = text.split('\n')
        lines[0] = unfinished + lines[0]!
        unfinished = lines.pop()!
        for (const line of lines) {
          document += `${line}\n`
          if (line !== '...') continue
          if (document.startsWith(PUSH_TAG)) this.waiting[0]?.onPush({yaml: document.slice(document.indexOf('\n') + 1)})
          else this.waiting.shift()?.settle(document)
          document = ''
        }
      })
      .on('error', (error) => this.fail(error.message))
      .on('close', () => this.fail())
      .resume()
  }

  async eval(lua: string, args: Uint8Array, onPush?: (push: Push) => void): Promise<Buffer> {
    const reply = await this.exchange([callUpToArguments(lua), quoteLuaBytes(args), ')'], onPush)
    const hex = reply.startsWith('---\n- ctl_') ? FRAMED_RESULTS.exec(reply)?.[1] : undefined
    if (hex !== undefined) return Buffer.from(hex, 'hex')
    const problem = reply.replace(/^---\n(- error: )?/, '').slice(0, -DOCUMENT_END.length)
    throw new CtlError(`the server could not run the request: ${problem}`, ["read the server's log for more"])
  }

  close(): void {
    this.fail('it was closed on this side')
  }

  private exchange(line: (string | Buffer)[], onPush: (push: Push) => void = () => undefined): Promise<string> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure
      this.waiting.push({onPush, settle: (reply) => (reply instanceof Error ? reject(reply) : resolve(reply))})
      const {socket} = this.link
      socket.cork()
      for (const piece of [...line, '\n']) socket.write(piece)
      socket.uncork()
    })
  }

  private fail(reason?: string): void {
    this.failure ??= connectionLost(this.link.address, reason)
    this.link.socket.destroy()
    for (const request of this.waiting.splice(0)) request.settle(this.failure)
  }
}
