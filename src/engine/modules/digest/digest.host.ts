import {pbkdf2, pbkdf2Sync, randomBytes} from 'node:crypto'
import {promisify} from 'node:util'
import {toInteger} from '../../../lua/int64.js'
import type {Lua} from '../../../lua/lua.js'
import {replaceEach} from '../../../system/long-text.js'
import {crc32c} from '../../../xlog/block/crc32c.js'
import {awaitPromise, canYield} from '../../runtime/scheduler.js'

const rotateLeft = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits))
const scrambleWord = (word: number) => Math.imul(rotateLeft(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593)

/** MurmurHash3 over whole words; `finishMurmur` takes what is left. */
function mixMurmur(seed: number, words: Buffer): number {
  let hash = seed
  for (let at = 0; at + 4 <= words.length; at += 4) {
    hash = (Math.imul(rotateLeft(hash ^ scrambleWord(words.readInt32LE(at)), 13), 5) + 0xe6546b64) | 0
  }
  return hash
}

function finishMurmur(mixed: number, tail: Buffer, totalBytes: number): number {
  let hash = mixed ^ (tail.length > 0 ? scrambleWord(tail.readUIntLE(0, tail.length)) : 0) ^ totalBytes
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return (hash ^ (hash >>> 16)) >>> 0
}

/** Jump consistent hashing, with the arithmetic of the Guava library. */
function jumpHash(key: bigint, bucketCount: number): number {
  for (let state = key, bucket = 0; ;) {
    state = BigInt.asUintN(64, state * 2862933555777941757n + 1n)
    const next = Math.trunc((bucket + 1) / (((Number(state >> 33n) + 1) | 0) / 2 ** 31))
    if (!(next >= 0 && next < bucketCount)) return bucket
    bucket = next
  }
}

function checkInRange(lua: Lua, index: number, lowest: number, highest = 2 ** 31 - 1): number {
  const count = lua.checkInteger(index)
  return count >= lowest && count <= highest ? count : lua.argumentError(index, 'value out of range')
}

export default {
  crc32(lua: Lua) {
    const bytes = lua.checkBytes(2)
    return lua.results(crc32c(bytes, 0, bytes.length, lua.checkNumber(1)) >>> 0)
  },
  mix_murmur: (lua: Lua) => lua.results(mixMurmur(lua.checkNumber(1), lua.checkBytes(2))),
  finish_murmur: (lua: Lua) => lua.results(finishMurmur(lua.checkNumber(1), lua.checkBytes(2), lua.checkNumber(3))),
  guava: (lua: Lua) =>
    lua.results(
      jumpHash(
        BigInt(toInteger(lua, 1) ?? checkInRange(lua, 1, -Number.MAX_VALUE, Number.MAX_VALUE)),
        lua.checkInteger(2),
      ),
    ),
  random_bytes: (lua: Lua) => lua.results(randomBytes(checkInRange(lua, 1, 0))),
  to_base64: (lua: Lua) => lua.results(lua.checkBytes(1).toString('base64')),
  /** Skips whatever is not a digit of base64, padding included. */
  from_base64: (lua: Lua) =>
    lua.results(
      Buffer.from(
        replaceEach(lua.checkText(1, 'latin1'), /[^\w+/-]/g, () => ''),
        'base64',
      ),
    ),

  /** pbkdf2(password, salt, iterations, size). It is slow by design, so other fibers run meanwhile. */
  pbkdf2(lua: Lua) {
    const args = [lua.toBytes(1), lua.toBytes(2), checkInRange(lua, 3, 1), checkInRange(lua, 4, 0), 'sha256'] as const
    if (!canYield(lua)) return lua.results(pbkdf2Sync(...args))
    return awaitPromise(lua, promisify(pbkdf2)(...args), (lua, key) => lua.results(key))
  },
}
