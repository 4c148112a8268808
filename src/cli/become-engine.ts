import {createRequire} from 'node:module'
import {builtFile} from '../system/installation.js'

/** Hands this process over to the engine, so that signals, the terminal and the exit code are the script's own. */
export function becomeEngine(scriptAndArgs: string[]): void {
  const program = builtFile('engine.cjs')
  process.argv = [process.execPath, program, ...scriptAndArgs]
  createRequire(import.meta.url)(program)
}
