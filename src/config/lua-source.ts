import {isUtf8} from 'node:buffer'
import {readFileSync, statSync} from 'node:fs'
import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {decodeSavedText} from '../system/saved-text.js'

const MAX_SOURCE_BYTES = 64 * 1024 * 1024

function readBytes(path: string, role: string): Buffer {
  try {
    if (statSync(path).size <= MAX_SOURCE_BYTES) return readFileSync(path)
  } catch (error) {
    throw explainSystemError(error, `read the ${role} ${path}`) ?? error
  }
  throw new CtlError(`the ${role} ${path} is larger than 64 MiB`, ['check that it is the right file'])
}

/**
 * Lua code as the engines will see it: no byte-order mark, no UTF-16, and a shebang turned into a comment. The result
 * has one character per byte, as a Lua string does. `what` names the code in errors.
 */
export function decodeLuaSource(bytes: Buffer, what: string): string {
  return decodeSavedText(bytes, what).toString('latin1').replace(/^#/, '-- ')
}

/** As `decodeLuaSource`, from a file. `role`, such as "config", names it in errors. */
export function readLuaSource(path: string, role: string): string {
  return decodeLuaSource(readBytes(path, role), `the ${role} ${path}`)
}

/** The text of a Lua string, or undefined if its bytes are not UTF-8. */
export function decodeLuaString(byteString: string): string | undefined {
  const bytes = Buffer.from(byteString, 'latin1')
  return isUtf8(bytes) ? bytes.toString() : undefined
}

/** The first line of a config that has the word outside a comment. */
export function lineOfWord(path: string, word: string): number | undefined {
  const lines = readLuaSource(path, 'config').split('\n')
  return lines.findIndex((line) => line.replace(/--.*/, '').split(/\W+/).includes(word)) + 1 || undefined
}
