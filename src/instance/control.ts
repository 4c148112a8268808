import {connect, type Socket} from 'node:net'
import {decodeAnswer, encodeCall, type Answer} from '../config/engine/lua-call.js'
import type {Instance} from '../config/instance.js'
import {CtlError, messageOf, UnreachableError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {MAX_SOCKET_PATH_BYTES} from '../system/socket-path.js'
import {accessAdvice} from './process/access-advice.js'

const DEFAULT_TIMEOUT_MS = 10_000
const MAX_ANSWER_BYTES = 64 * 1024 * 1024

/** Why the control socket gave no answer. */
export class ControlError extends UnreachableError {
  constructor(
    readonly reason: 'absent' | 'denied' | 'silent',
    message: string,
    suggestions: readonly string[],
    /** The cause alone, without the instance or the path. */
    readonly detail = message,
  ) {
    super(message, suggestions)
  }
}

/** Rewords a failure to reach an instance's control socket. */
export function explainControlFailure({name, controlSocket}: Instance, error: unknown): ControlError {
  const code = errorCode(error)
  if (code === 'EACCES' || code === 'EPERM') {
    return new ControlError('denied', `cannot open ${controlSocket}: permission denied`, accessAdvice(controlSocket))
  }
  if (code === 'ENOENT' || code === 'ECONNREFUSED' || code === 'ENOTDIR') {
    const message = `${name} is not running: nothing listens on ${controlSocket}`
    return new ControlError('absent', message, [`run \`ctl status ${name}\`, then \`ctl start ${name}\``])
  }
  const detail = messageOf(error)
  const advice = [`run \`ctl status ${name}\` and \`ctl log ${name}\``]
  return new ControlError('silent', `${name} does not answer on ${controlSocket}: ${detail}`, advice, detail)
}

export function checkSocketPath({controlSocket, config}: Instance): void {
  const sizeBytes = Buffer.byteLength(controlSocket)
  if (sizeBytes <= MAX_SOCKET_PATH_BYTES) return
  throw new CtlError(
    `the control socket's path, ${controlSocket}, has ${sizeBytes} bytes, and at most ${MAX_SOCKET_PATH_BYTES} fit`,
    [`set pid_file in ${config.path} to a folder with a shorter path`],
  )
}

function readAnswer<Result>(socket: Socket): Promise<Answer<Result>> {
  return new Promise((resolve, reject) => {
    let received = ''
    socket.setEncoding('latin1')
    socket.on('error', reject)
    socket.on('close', () => reject(new Error('the connection was closed')))
    socket.on('data', (text: string) => {
      received += text
      if (received.length > MAX_ANSWER_BYTES) reject(new Error('the answer is too long'))
      if (!/(\n\.\.\.\n|;)$/.test(text.length < 5 ? received : text)) return
      const answer = decodeAnswer<Result>(received)
      if (answer) resolve(answer)
      else reject(new Error(`it replied ${JSON.stringify(received.slice(0, 400))}`))
    })
  })
}

/**
 * Runs a Lua chunk in an instance and returns its first result. The chunk gets `argument` as `...`; both travel as
 * JSON. Throws ControlError if there is no answer in time (0 waits for ever), and CtlError if the chunk raises.
 */
export async function callInstance<Result>(
  instance: Instance,
  lua: string,
  {argument = {}, timeoutMs = DEFAULT_TIMEOUT_MS}: {argument?: unknown; timeoutMs?: number} = {},
): Promise<Result> {
  checkSocketPath(instance)
  const socket = connect(instance.controlSocket)
  const giveUp = () => socket.destroy(new Error(`no reply within ${timeoutMs / 1000} s`))
  const deadline = timeoutMs > 0 ? setTimeout(giveUp, timeoutMs) : undefined
  let answer
  try {
    socket.write(`return ${encodeCall(lua, argument)}\n`)
    answer = await readAnswer<Result>(socket)
  } catch (error) {
    throw explainControlFailure(instance, error)
  } finally {
    clearTimeout(deadline)
    socket.destroy()
  }
  if (answer.error === undefined) return answer.value
  throw new CtlError(`${instance.name} raised an error: ${answer.error}`, [`run \`ctl log ${instance.name}\``])
}
