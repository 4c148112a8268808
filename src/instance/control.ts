import {relative} from 'node:path'
import type {Instance} from '../config/instance.js'
import {CtlError, messageOf, UnreachableError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {ConnectionError} from '../iproto/dial.js'
import {callAddress, ChunkError, DEFAULT_CALL_TIMEOUT_MS, type CallOptions} from '../iproto/lua-call.js'
import type {Uri} from '../iproto/uri.js'
import {MAX_SOCKET_PATH_BYTES, shortSocketPath} from '../system/socket-path.js'
import {accessAdvice} from './process/access-advice.js'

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
export function explainControlFailure(
  {name, controlSocket}: Instance,
  error: unknown,
  timeoutMs = DEFAULT_CALL_TIMEOUT_MS,
): ControlError {
  const code = errorCode(error)
  if (code === 'EACCES' || code === 'EPERM') {
    return new ControlError('denied', `cannot open ${controlSocket}: permission denied`, accessAdvice(controlSocket))
  }
  if (code === 'ENOENT' || code === 'ECONNREFUSED' || code === 'ENOTDIR') {
    const message = `${name} is not running: nothing listens on ${controlSocket}`
    return new ControlError('absent', message, [`run \`ctl status ${name}\`, then \`ctl start ${name}\``])
  }
  const cause = error instanceof ConnectionError ? error.reason : messageOf(error)
  const detail = code === 'ETIMEDOUT' ? `no reply within ${timeoutMs / 1000} s` : cause
  const advice = [`run \`ctl status ${name}\` and \`ctl log ${name}\``]
  return new ControlError('silent', `${name} does not answer on ${controlSocket}: ${detail}`, advice, detail)
}

export function checkSocketPath({controlSocket, config, workDir}: Instance): void {
  // tt has a server make the socket by a relative path.
  const mayBeRelative = config.kind === 'tt' && process.platform === 'linux'
  const spellings = [controlSocket, ...(mayBeRelative ? [`./${relative(workDir, controlSocket)}`] : [])]
  const sizeBytes = Math.min(...spellings.map((path) => Buffer.byteLength(path)))
  if (sizeBytes <= MAX_SOCKET_PATH_BYTES) return
  throw new CtlError(
    `the control socket's path, ${controlSocket}, has ${sizeBytes} bytes, and at most ${MAX_SOCKET_PATH_BYTES} fit`,
    [`set ${config.kind === 'tt' ? 'app.run_dir' : 'pid_file'} in ${config.path} to a folder with a shorter path`],
  )
}

export function controlUri(instance: Instance): Uri {
  checkSocketPath(instance)
  try {
    return {address: {path: shortSocketPath(instance.controlSocket)}}
  } catch (error) {
    throw explainControlFailure(instance, error)
  }
}

/** `callAddress` on the control socket. Throws ControlError if there is no answer, and CtlError if the chunk raises. */
export async function callInstance<Result>(instance: Instance, lua: string, options?: CallOptions): Promise<Result> {
  return callAddress<Result>(controlUri(instance), lua, options).catch((error: unknown) => {
    if (!(error instanceof ChunkError)) throw explainControlFailure(instance, error, options?.timeoutMs)
    throw new CtlError(`${instance.name} raised an error: ${error.reason}`, [`run \`ctl log ${instance.name}\``])
  })
}
