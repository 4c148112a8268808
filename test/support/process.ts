import {dirname, join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {execa} from 'execa'
import {vi} from 'vitest'

export const projectRoot = join(dirname(fileURLToPath(import.meta.url)), '../..')
export const ctlPath = join(projectRoot, 'bin/run.js')
export const enginePath = join(projectRoot, 'dist/engine.cjs')

/** An environment in which the developer's own settings cannot change a result. */
export const cleanEnv = {PATH: process.env.PATH, HOME: '/dev/null', LANG: 'C.UTF-8', TZ: 'UTC'}

/** Runs a program to its end. It never rejects: check `exitCode`. */
export function run(program: string, args: string[] = [], options = {}) {
  const env = {...cleanEnv, ...options.env}
  const stdin = 'input' in options ? {} : {stdin: 'ignore'}
  const limits = {timeout: 100_000, killSignal: 'SIGKILL'}
  return execa(program, args, {reject: false, extendEnv: false, ...limits, ...stdin, ...options, env})
}

/** Runs the built `ctl`. Options are execa's. */
export function ctl(args: string[], options = {}) {
  return run(process.execPath, [ctlPath, ...args], options)
}

/** Polls until `condition` returns a truthy value without throwing, and returns that value. */
export function waitFor(condition, timeoutMs = 60_000) {
  return vi.waitFor(
    async () => {
      const value = await condition()
      if (!value) throw new Error(`still not true: ${condition}`)
      return value
    },
    {timeout: timeoutMs, interval: 20},
  )
}
