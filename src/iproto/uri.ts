/** Where a server listens. A bare port has no host: clients take it as this machine, servers as every interface. */
export type Address = {path: string} | {host: string | undefined; port: number}

export interface Uri {
  address: Address
  user?: string | undefined
  password?: string | undefined
}

const UNIX_PREFIX = /^unix(\/:|:\/\/|:)/
const PATH = /^\.{0,2}\//
const HOST_AND_PORT = /^(?:(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\w.*-]*)):)?(\d{1,5})$/i

/** Drops what follows an address from 2.10 on, such as `?transport=plain`. It may hold a password. */
export function withoutParameters(text: string): string {
  return text.replace(/\?(transport|ssl_\w+|auth_type|interface)=.*$/, '')
}

function parseAddress(text: string): Address | undefined {
  if (PATH.test(text)) return {path: text}
  if (UNIX_PREFIX.test(text) && !/^unix:\d+$/.test(text)) {
    const path = text.replace(UNIX_PREFIX, '')
    return path === '' ? undefined : {path}
  }
  const match = HOST_AND_PORT.exec(text)
  if (!match || Number(match[3]) > 65_535) return undefined
  return {host: match[1] ?? (match[2] || undefined), port: Number(match[3])}
}

/**
 * Reads `[tcp://][user[:password]@]ADDRESS`, where ADDRESS is `port`, `host:port`, `[IPv6]:port`, `unix/:path` or a
 * path that starts with `/` or `./`. Returns undefined for anything else.
 */
export function parseUri(text: string): Uri | undefined {
  // A connection that was meant to be encrypted must not be made in the clear.
  if (/[?&]transport=(?!plain(&|$))/.test(text)) return undefined
  const rest = withoutParameters(text).replace(/^(tcp|tarantool):\/\//, '')
  const address = parseAddress(rest)
  if (address) return {address}
  // A password and a socket's path may both hold "@", so take the first split that leaves an address.
  for (let at = rest.indexOf('@'); at > 0; at = rest.indexOf('@', at + 1)) {
    const after = parseAddress(rest.slice(at + 1))
    if (!after) continue
    const [user, ...password] = rest.slice(0, at).split(':')
    return {address: after, user, password: password.length > 0 ? password.join(':') : undefined}
  }
  return undefined
}

export function formatAddress(address: Address): string {
  if ('path' in address) return `unix/:${address.path}`
  const {host, port} = address
  if (host === undefined) return String(port)
  return `${host.includes(':') ? `[${host}]` : host}:${port}`
}

/** The URI without its password, fit to be shown. */
export function formatUri({address, user}: Uri): string {
  return `${user === undefined ? '' : `${user}@`}${formatAddress(address)}`
}

/** Hides whatever may be a password in text that need not be a valid URI. */
export function hidePassword(text: string): string {
  return text.replace(/^((?:\w+:\/\/)?[^:@/]*):.*@/s, '$1:***@')
}
