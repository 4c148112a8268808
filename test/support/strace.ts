import {existsSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import {describeIf, findProgram} from './engines.js'
import {ctlPath, run, waitFor} from './process.js'
import {tempDir} from './temp.js'

export function describeWithStrace(title: string, suite: () => void): void {
  describeIf(findProgram('strace') !== undefined, 'strace on PATH', title, suite)
}

export const ctlCommand = (...args: string[]) => [process.execPath, ctlPath, ...args]

/** Starts a command under strace with `flags`. `child` is the command itself, and `calls` reads the trace so far. */
export function startTraced(flags: string[], command: string[], options = {}) {
  const file = join(tempDir(), 'trace')
  const child = run('strace', ['--daemonize', '--output', file, ...flags, ...command], options)
  onTestFinished(async () => void (child.kill('SIGKILL'), await child))
  return {child, calls: () => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [])}
}

function injecting(calls: string, path: string | undefined, effect: string) {
  return [`--trace=${calls}`, `--inject=${calls}:${effect}`, ...(path ? ['--trace-path', path] : [])]
}

/** Runs a command in which system calls fail: all that are named, or only those on `path`. */
export function runWithFault({calls, path, error}, command: string[], options = {}) {
  const flags = ['--follow-forks', '--seccomp-bpf', ...injecting(calls, path, `error=${error}`)]
  return startTraced(flags, command, options).child
}

/**
 * Stages a race. The command is held just after each of `calls` (on `path`, if given) until `meanwhile`, which gets the
 * call as strace prints it, has returned.
 */
export async function runWithPauses({calls: names, path}, command: string[], meanwhile, options = {}) {
  const {child, calls} = startTraced(injecting(names, path, 'signal=STOP'), command, options)
  let result
  void child.then((ended) => (result = ended))
  for (let pauses = 0; ; pauses++) {
    await waitFor(() => result ?? calls().filter((line) => line.includes('stopped by SIGSTOP')).length > pauses)
    if (result) return result
    await meanwhile(calls().findLast((line) => /^\w+\(/.test(line)))
    child.kill('SIGCONT')
  }
}
