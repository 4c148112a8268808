import {readFileSync, writeSync} from 'node:fs'
import {basename} from 'node:path'
import {messageOf} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {importProtected} from '../../lua/builtins.js'
import type {Lua} from '../../lua/lua.js'
import {decodeSavedText} from '../../system/saved-text.js'
import {log} from '../log/logger.js'
import type {CommandLine} from './command-line.js'
import {prepareInterpreter} from './interpreter.js'
import {scriptEnded} from './lifetime.js'
import {runInFiber} from './scheduler.js'
import {logUncaught} from './uncaught.js'

const STDIN = 0
const STDERR = 2
const CANNOT_OPEN_EXIT_CODE = 2

/** "-" is standard input. A script that cannot be read ends the process. */
export function readScript(path: string): Buffer {
  try {
    return decodeSavedText(readFileSync(path === '-' ? STDIN : path), `the script ${path}`)
  } catch (error) {
    writeSync(STDERR, `${messageOf(explainSystemError(error, `open the script ${path}`) ?? error)}\n`)
    return process.exit(CANNOT_OPEN_EXIT_CODE)
  }
}

function exitWithError(lua: Lua): never {
  logUncaught(lua)
  log.fatal('fatal error, exiting the event loop')
  process.exit(1)
}

/** Runs a script in the first fiber. "-" is standard input, and neither a path nor a cluster asks for a prompt. */
export function runScript({script: path, args, options, cluster}: CommandLine): void {
  // Standard input waits until -e and -l have run, as they may read it or end the process.
  const source = path === undefined || path === '-' ? undefined : readScript(path)
  runInFiber({
    name: path === undefined ? 'interactive' : basename(path),
    start(lua) {
      importProtected(lua, 'boot/run-script')
      return lua.results(prepareInterpreter(), path, source, args, cluster, options)
    },
    done(lua, ok) {
      // Fibers that the script made ready get their turn before it is decided whether any is left.
      if (ok) queueMicrotask(scriptEnded)
      else exitWithError(lua)
    },
  })
}
