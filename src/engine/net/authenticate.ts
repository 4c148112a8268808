import {checkScramble, hashPassword, SCRAMBLE_BYTES} from '../../iproto/chap-sha1.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType} from '../../msgpack/types.js'
import {boxError, UserId, type UserDef} from '../storage/index.js'

/** Checks `["chap-sha1", scramble]`. Throws BoxError if it has another shape, whether or not there is such a user. */
export function provesIdentity(user: UserDef | undefined, proof: Buffer, salt: Buffer): boolean {
  const cursor = new Cursor(proof)
  const length = cursor.readArrayLength()
  // A pool resets a connection by signing in as guest with no proof.
  if (length === 0 && user?.id === UserId.guest && (user.passwordHash?.equals(hashPassword('')) ?? true)) return true
  if (length < 2) throw boxError('INVALID_MSGPACK', 'authentication request body')
  cursor.skip()
  const type = cursor.peekType()
  if (type !== MpType.string && type !== MpType.binary) throw boxError('INVALID_MSGPACK', 'authentication scramble')
  const scramble = cursor.readBytes()
  if (scramble.length !== SCRAMBLE_BYTES) throw boxError('INVALID_MSGPACK', 'invalid scramble size')
  return user?.passwordHash !== undefined && checkScramble(scramble, salt, user.passwordHash)
}
