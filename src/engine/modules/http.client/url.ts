import {unescape} from 'node:querystring'
import {fail} from './failure.js'

const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i

/** An address without a scheme is HTTP. */
export function parseUrl(text: string): URL {
  const whole = SCHEME.test(text) ? text : `http://${text}`
  // The parser would drop or mend these, and so ask for another address than the one given.
  const isMangled = /[^!-\uffff]|^[^/]*\/\/[^/?#]*\\/.test(whole)
  return !isMangled && URL.canParse(whole) ? new URL(whole) : fail('badUrl')
}

export const isWeb = ({protocol}: URL) => protocol === 'http:' || protocol === 'https:'

/** Without the brackets of an IPv6 address. */
export const hostOf = ({hostname}: URL) => hostname.replace(/^\[|\]$/g, '')

export const portOf = ({port, protocol}: URL) => Number(port || (protocol === 'https:' ? 443 : 80))

/** The path and query as they were written, where the parser has escaped quotes and braces that a signature may cover. */
export function pathOf(text: string, url: URL): string {
  const [, path = '', query = ''] = /^[^/?#]*([^?#]*)([^#]*)/.exec(text.replace(SCHEME, '')) ?? []
  const resolved = /\/\.\.?(\/|$)/.test(path) ? url.pathname : path || '/'
  return (resolved + query).replace(/[^!-~]+/g, encodeURIComponent)
}

export function userAndPassword({username, password}: URL): string | undefined {
  return username || password ? `${unescape(username)}:${unescape(password)}` : undefined
}

export const basicAuthorization = (credentials: string) => `Basic ${Buffer.from(credentials).toString('base64')}`
