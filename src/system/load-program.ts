import {existsSync, readFileSync} from 'node:fs'
import {createRequire} from 'node:module'
import {dirname} from 'node:path'
import {Script} from 'node:vm'
import {builtFile} from './installation.js'

type ModuleBody = (module: object, require: NodeJS.Require, filename: string, dirname: string) => void

export interface Program {
  script: Script
  /** Evaluates the bundle and returns its exports. */
  run(): unknown
}

/**
 * Compiles a bundle with the bytecode that the build kept for it, which takes a third off a short command.
 * Another version of Node rejects that bytecode, and compiles as usual.
 */
export function loadProgram(name: string): Program {
  const filename = builtFile(`${name}.bundle.js`)
  const cachePath = builtFile(`${name}.cache`)
  const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined
  const script = new Script(readFileSync(filename, 'latin1'), {filename, cachedData})
  return {
    script,
    run() {
      const module = {exports: {}}
      ;(script.runInThisContext() as ModuleBody)(module, createRequire(filename), filename, dirname(filename))
      return module.exports
    },
  }
}
