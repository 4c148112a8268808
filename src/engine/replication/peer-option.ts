import {parseUri, type Uri} from '../../iproto/uri.js'
import {OptionError} from '../log/option-error.js'

function parsePeer(peer: unknown): Uri | undefined {
  if (typeof peer === 'string' || typeof peer === 'number') return parseUri(String(peer))
  const {uri, login, password, ...rest} = Object(peer) as Record<string, unknown>
  const parsed = typeof uri === 'string' && Object.keys(rest).length === 0 ? parseUri(uri) : undefined
  if (!parsed || typeof login !== 'string') return parsed
  return {...parsed, user: login, password: typeof password === 'string' ? password : undefined}
}

/** Reads the `replication` option: a URI, or a list of URIs and of `{uri, login, password}`. Throws OptionError. */
export function parsePeers(value: unknown): Uri[] {
  const texts = typeof value === 'object' && value !== null ? Object.values(value) : [value]
  return texts
    .filter((text) => text !== undefined && text !== '')
    .map((text) => {
      const uri = parsePeer(text)
      if (!uri) throw new OptionError('replication', 'expected host:service or /unix.socket')
      return uri
    })
}
