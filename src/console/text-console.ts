import {createInterface} from 'node:readline'
import {CtlError} from '../errors/ctl-error.js'
import {connectionLost, type Dialled} from '../iproto/dial.js'
import {quoteLuaString} from '../lua/quote.js'
import type {Push} from './push.js'
import callSource from './text-call.lua'

const PUSH_TAG = '%TAG !push! '
const REPLY_START = '---\n- reply_'
const DOCUMENT_END = '\n...\n'

/** Calls Lua over Tarantool's text protocol, one request at a time. */
export class TextConsole {
  private readonly waiting: {onPush: (push: Push) => void; settle: (reply: string | Error) => void}[] = []
  private failure: Error | undefined

  static over(dialled: Dialled): TextConsole {
    const console = new TextConsole(dialled)
    // The server's default output may be Lua. The answer to this is YAML in any case, and is dropped.
    console.exchange('\\set output yaml').catch(() => undefined)
    return console
  }

  private constructor(private readonly link: Dialled) {
    let document = ''
    createInterface({input: link.socket, crlfDelay: Infinity})
      .on('line', (line) => {
        document += `${line}\n`
        if (line !== '...') return
        if (document.startsWith(PUSH_TAG)) this.waiting[0]?.onPush({yaml: document.slice(document.indexOf('\n') + 1)})
        else this.waiting.shift()?.settle(document)
        document = ''
      })
      .on('error', (error: Error) => this.fail(error.message))
    link.socket.on('close', () => this.fail())
  }

  async eval(lua: string, args: Uint8Array, onPush?: (push: Push) => void): Promise<Buffer> {
    const call = `return loadstring(${quoteLuaString(callSource)})(${quoteLuaString(lua)}, ${quoteLuaString(args)})`
    const reply = await this.exchange(call, onPush)
    if (reply.startsWith(REPLY_START)) return Buffer.from(reply.slice(REPLY_START.length, -DOCUMENT_END.length), 'hex')
    const problem = reply.replace(/^---\n(- error: )?/, '').slice(0, -DOCUMENT_END.length)
    throw new CtlError(`the server could not run the request: ${problem}`, ["read the server's log for more"])
  }

  close(): void {
    this.fail('it was closed on this side')
  }

  private exchange(line: string, onPush: (push: Push) => void = () => undefined): Promise<string> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure
      this.waiting.push({onPush, settle: (reply) => (reply instanceof Error ? reject(reply) : resolve(reply))})
      this.link.socket.write(`${line}\n`)
    })
  }

  private fail(reason?: string): void {
    this.failure ??= connectionLost(this.link.address, reason)
    this.link.socket.destroy()
    for (const request of this.waiting.splice(0)) request.settle(this.failure)
  }
}
