export const GREETING_BYTES = 128
const LINE_BYTES = GREETING_BYTES / 2

export interface Greeting {
  /** Such as "2.6.0". */
  version: string
  protocol: 'binary' | 'console'
  /** Binary protocol only, and absent before 1.6.7. */
  instanceUuid: string | undefined
  salt: Buffer
}

function formatLines(...lines: [string, string]): Buffer {
  return Buffer.from(lines.map((line) => `${line.padEnd(LINE_BYTES - 1)}\n`).join(''), 'latin1')
}

export function formatBinaryGreeting(version: string, instanceUuid: string, salt: Buffer): Buffer {
  return formatLines(`Tarantool ${version} (Binary) ${instanceUuid}`, salt.toString('base64'))
}

/** Returns undefined if the peer is not a Tarantool server. */
export function parseGreeting(bytes: Buffer): Greeting | undefined {
  const match = /^Tarantool (\S+)(?: \(([^)]+)\))?(?: ([\da-f-]{36}))?/.exec(bytes.toString('latin1', 0, LINE_BYTES))
  if (!match) return undefined
  return {
    version: match[1]!,
    protocol: match[2] === 'Lua console' ? 'console' : 'binary',
    instanceUuid: match[3],
    salt: Buffer.from(bytes.toString('latin1', LINE_BYTES, GREETING_BYTES).trim(), 'base64'),
  }
}
