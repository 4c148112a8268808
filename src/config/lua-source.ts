import {isUtf8} from 'node:buffer'
import {readFileSync, statSync} from 'node:fs'
import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'

const MAX_SOURCE_BYTES = 64 * 1024 * 1024
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf])

function readBytes(path: string, role: string): Buffer {
  try {
    if (statSync(path).size <= MAX_SOURCE_BYTES) return readFileSync(path)
  } catch (error) {
    throw explainSystemError(error, `read the ${role} ${path}`) ?? error
  }
  throw new CtlError(`the ${role} ${path} is larger than 64 MiB`, ['check that it is the right file'])
}

/** Recognises wide text by its byte-order mark or, without one, by the zero bytes in its first ASCII character. */
function wideEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4)
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start)) return 'UTF-32'
  return /^(fffe|feff|..00|00..)/.test(start) ? 'UTF-16' : undefined
}

/**
 * Lua code as the engines will see it: no byte-order mark, and a shebang turned into a comment. The result has one
 * character per byte, as a Lua string does. `what` names the code in errors.
 */
export function decodeLuaSource(bytes: Buffer, what: string): string {
  const encoding = wideEncoding(bytes)
  if (encoding) {
    throw new CtlError(`${what} is saved as ${encoding}, which Lua cannot read`, [
      `save it as UTF-8, or convert it with \`iconv -f ${encoding} -t UTF-8\``,
    ])
  }
  const start = bytes.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0
  return bytes.toString('latin1', start).replace(/^#/, '-- ')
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
