import {createCipheriv, createDecipheriv, createHash, createHmac, getCipherInfo} from 'node:crypto'
import {messageOf} from '../../../errors/ctl-error.js'
import {HandleType} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {BoxError} from '../../storage/index.js'

/** A hash, a keyed hash or a cipher that is under way. */
interface Stream {
  update(bytes: Buffer): Buffer | undefined
  finish(): Buffer
}
const StreamValue = new HandleType<Stream>('crypto stream')

const cryptoError = (message: string) => new BoxError(0, message, 'CryptoError')

function throughOpenSsl<T>(operate: () => T): T {
  try {
    return operate()
  } catch (error) {
    throw cryptoError(`OpenSSL error: ${messageOf(error)}`)
  }
}

function checkSize(what: string, expected: number, given: Buffer): void {
  if (given.length !== expected) throw cryptoError(`${what} size expected ${expected}, got ${given.length}`)
}

function startCipher(name: string, encrypts: boolean, key: Buffer, iv: Buffer): Stream {
  if (name.startsWith('none-')) return {update: (bytes) => bytes, finish: () => Buffer.alloc(0)}
  const info = getCipherInfo(name)
  if (!info) throw cryptoError(`OpenSSL error: the cipher ${name} is not supported`)
  checkSize('key', info.keyLength, key)
  checkSize('IV', info.ivLength ?? 0, iv)
  const cipher = throughOpenSsl(() => (encrypts ? createCipheriv : createDecipheriv)(name, key, iv))
  return {update: (bytes) => cipher.update(bytes), finish: () => throughOpenSsl(() => cipher.final())}
}

function startHash(name: string, key: Buffer | undefined): Stream {
  try {
    const hash = key ? createHmac(name, key) : createHash(name)
    return {update: (bytes) => void hash.update(bytes), finish: () => hash.digest()}
  } catch (error) {
    throw new LuaError(`Can't init digest: ${messageOf(error)}`, 0)
  }
}

const hashOfArguments = (lua: Lua) => startHash(lua.checkText(1), lua.isNil(2) ? undefined : lua.checkBytes(2))

function pushStream(lua: Lua, stream: Stream): number {
  StreamValue.push(lua, stream)
  return 1
}

export default {
  /** hash(name, key | nil, bytes) */
  hash(lua: Lua) {
    const stream = hashOfArguments(lua)
    stream.update(lua.checkBytes(3))
    return lua.results(stream.finish())
  },
  start_hash: (lua: Lua) => pushStream(lua, hashOfArguments(lua)),
  /** start_cipher(name, encrypts, key, iv) */
  start_cipher: (lua: Lua) =>
    pushStream(lua, startCipher(lua.checkText(1), lua.toBoolean(2), lua.checkBytes(3), lua.checkBytes(4))),
  update: (lua: Lua) => lua.results(StreamValue.check(lua, 1).update(lua.checkBytes(2))),
  finish: (lua: Lua) => lua.results(StreamValue.check(lua, 1).finish()),
}
