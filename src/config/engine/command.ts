import {accessSync, constants, statSync} from 'node:fs'
import {delimiter, resolve} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {builtFile} from '../../system/installation.js'
import type {Engine} from './engines.js'

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return statSync(path).isFile()
  } catch {
    return false
  }
}

/** The absolute path of a program on PATH. */
export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return folders.map((folder) => resolve(folder, name)).find(isProgram)
}

/** The program and arguments that make an engine run a Lua script. */
export function engineCommand(engine: Engine, ...scriptAndArgs: string[]): [program: string, args: string[]] {
  if (engine === 'bundled') return [process.execPath, [builtFile('engine.cjs'), ...scriptAndArgs]]
  const program = findProgram('tarantool')
  if (program) return [program, scriptAndArgs]
  throw new CtlError('the engine is to be real Tarantool, and there is no `tarantool` on PATH', [
    'install Tarantool, or add it to PATH',
    'pass --engine bundled',
  ])
}

/** For an engine that ctl runs for itself. TT_* variables could point it at a live server's folders or peers. */
export function privateEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TT_')))
}
