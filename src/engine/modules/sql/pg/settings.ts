// libpq's connection strings. No error here repeats any of one, as a mistyped password can end up in any part.
import {readFileSync} from 'node:fs'
import type {ConnectionOptions} from 'node:tls'

const KEYWORDS = [
  ...['host', 'port', 'user', 'password', 'dbname', 'options', 'application_name', 'connect_timeout'],
  ...['sslmode', 'sslrootcert', 'sslcert', 'sslkey'],
] as const
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full']

export type Settings = Partial<Record<string, string>>

const URI_SCHEME = /^postgres(?:ql)?:\/\//
const URI_REST = /^(?:([^:@/]*)(?::([^@/]*))?@)?(?:\[([^\]]*)\]|([^:/?@,]*))(?::(\d*))?(?:\/([^?@]*))?(?:\?([^]*))?$/
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\[^])*)'|(?!')((?:[^\s\\]|\\[^])*))\s*/gy

const malformed = () => new Error('conn_string is neither `keyword=value ...` nor a postgresql:// URI of one host')

function decode(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    throw malformed()
  }
}

function readUri(rest: string): [string, string][] {
  const match = URI_REST.exec(rest)
  if (!match) throw malformed()
  const [, user, password, address, name, port, dbname, query] = match
  const parts = Object.entries({user, password, host: address ?? name, port, dbname})
  const pairs = query ? query.split('&').map((pair) => pair.split(/=([^]*)/)) : []
  return [...parts, ...pairs].flatMap(([key = '', value]) => (value ? [[key, decode(value)]] : []))
}

function readPairs(text: string): [string, string][] {
  if (text.replace(PAIR, '').trim() !== '') throw malformed()
  return [...text.matchAll(PAIR)].map(([, key, quoted, bare]) => [key!, (quoted ?? bare!).replace(/\\([^])/g, '$1')])
}

export function parseConnectionString(text: string): Settings {
  const pairs = URI_SCHEME.test(text) ? readUri(text.replace(URI_SCHEME, '')) : readPairs(text)
  if (pairs.every(([key]) => KEYWORDS.some((keyword) => keyword === key))) return Object.fromEntries(pairs)
  throw new Error(`conn_string may hold only ${KEYWORDS.join(', ')}`)
}

export interface Encryption {
  /** Whether a server without TLS will do. */
  isOptional: boolean
  tls: ConnectionOptions
}

/** As in libpq, TLS is tried by default, and the server's certificate is checked only on request. */
export function chooseEncryption(settings: Settings, env: NodeJS.ProcessEnv): Encryption | undefined {
  const setting = (name: string) => settings[name] ?? env[`PG${name.toUpperCase()}`]
  const mode = setting('sslmode') ?? 'prefer'
  if (!SSL_MODES.includes(mode)) throw new Error(`sslmode must be one of ${SSL_MODES.join(', ')}`)
  if (mode === 'disable' || setting('host')?.startsWith('/')) return undefined
  const [ca, cert, key] = ['sslrootcert', 'sslcert', 'sslkey'].map(setting).map((path) => path && readFileSync(path))
  if (mode === 'verify-ca' && !ca) throw new Error('sslmode=verify-ca needs sslrootcert')
  const tls: ConnectionOptions = {ca, cert, key, rejectUnauthorized: mode === 'verify-full' || Boolean(ca)}
  if (mode !== 'verify-full') tls.checkServerIdentity = () => undefined
  return {isOptional: mode === 'allow' || mode === 'prefer', tls}
}
