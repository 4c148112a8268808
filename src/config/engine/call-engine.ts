import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {text} from 'node:stream/consumers'
import {CtlError} from '../../errors/ctl-error.js'
import {callOver, ChunkError} from '../../iproto/lua-call.js'
import {frameCall, FRAMED_RESULTS} from '../../iproto/text-console.js'
import {engineCommand, privateEnvironment} from './command.js'
import type {Engine} from './engines.js'

const TIMEOUT_MS = 20_000

/**
 * As `callOver`, but in a short-lived engine process with no database. `purpose`, such as "check the script",
 * completes "cannot ..." in errors. Whatever the chunk prints goes to stderr.
 */
export async function callEngine<Result>(
  engine: Engine,
  lua: string,
  argument: unknown,
  purpose: string,
): Promise<Result> {
  const failure = (reason: string) =>
    new CtlError(`cannot ${purpose}: ${reason}`, ['mend that, then run the command again'])
  const evaluate = async (chunk: string, args: Uint8Array) => {
    const child = spawn(...engineCommand(engine, '-'), {
      env: privateEnvironment(),
      stdio: ['pipe', 'pipe', 'inherit'],
    })
    const deadline = setTimeout(() => child.kill('SIGKILL'), TIMEOUT_MS)
    child.stdin.on('error', () => child.stdin.destroy())
    child.stdin.end(`io.write(${frameCall(chunk, args)}) io.stdout:flush() os.exit(0)\n`)
    const [output] = await Promise.all([text(child.stdout), once(child, 'exit')]).finally(() => clearTimeout(deadline))
    process.stderr.write(output.replace(FRAMED_RESULTS, ''))
    const hex = FRAMED_RESULTS.exec(output)?.[1]
    if (hex !== undefined) return Buffer.from(hex, 'hex')
    throw failure(child.killed ? `it took over ${TIMEOUT_MS / 1000} s` : `the ${engine} engine exited early`)
  }
  return callOver<Result>({eval: evaluate}, lua, argument).catch((error: unknown) => {
    throw error instanceof ChunkError ? failure(error.reason) : error
  })
}
