import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {text} from 'node:stream/consumers'
import {CtlError} from '../../errors/ctl-error.js'
import {engineCommand} from './command.js'
import type {Engine} from './engines.js'
import {ANSWER_PATTERN, decodeAnswer, encodeCall} from './lua-call.js'

const TIMEOUT_MS = 20_000

/**
 * As `callInstance`, but in a short-lived engine process with no database. `purpose`, such as "check the script",
 * completes "cannot ..." in errors. Whatever the chunk prints goes to stderr.
 */
export async function callEngine<Result>(
  engine: Engine,
  lua: string,
  argument: unknown,
  purpose: string,
): Promise<Result> {
  const child = spawn(...engineCommand(engine, '-'), {stdio: ['pipe', 'pipe', 'inherit']})
  const deadline = setTimeout(() => child.kill('SIGKILL'), TIMEOUT_MS)
  child.stdin.on('error', () => child.stdin.destroy())
  child.stdin.end(`io.write(${encodeCall(lua, argument)}) io.stdout:flush() os.exit(0)\n`)
  const [output] = await Promise.all([text(child.stdout), once(child, 'exit')]).finally(() => clearTimeout(deadline))

  const answer = decodeAnswer<Result>(output)
  process.stderr.write(output.replace(ANSWER_PATTERN, ''))
  if (answer && answer.error === undefined) return answer.value
  const reason =
    answer?.error ?? (child.killed ? `it took over ${TIMEOUT_MS / 1000} s` : `the ${engine} engine exited early`)
  throw new CtlError(`cannot ${purpose}: ${reason}`, ['mend that, then run the command again'])
}
