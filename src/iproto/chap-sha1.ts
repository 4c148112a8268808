import {createHash, timingSafeEqual} from 'node:crypto'

export const SCRAMBLE_BYTES = 20

function sha1(...parts: (string | Uint8Array)[]): Buffer {
  const hash = createHash('sha1')
  for (const part of parts) hash.update(part)
  return hash.digest()
}

/** XORs with a key that only those who know the stored hash can derive; applying it twice undoes it. */
function mask(bytes: Uint8Array, salt: Buffer, passwordHash: Uint8Array): Buffer {
  const key = sha1(salt.subarray(0, SCRAMBLE_BYTES), passwordHash)
  return Buffer.from(bytes.map((byte, index) => byte ^ key[index]!))
}

/** What `_user` stores, there in base64. */
export function hashPassword(password: string | Uint8Array): Buffer {
  return sha1(sha1(password))
}

/** The client's proof that it knows the password. */
export function makeScramble(password: string | Uint8Array, salt: Buffer): Buffer {
  return mask(sha1(password), salt, hashPassword(password))
}

export function checkScramble(scramble: Uint8Array, salt: Buffer, passwordHash: Uint8Array): boolean {
  if (scramble.length !== SCRAMBLE_BYTES || passwordHash.length !== SCRAMBLE_BYTES) return false
  return timingSafeEqual(sha1(mask(scramble, salt, passwordHash)), passwordHash)
}
