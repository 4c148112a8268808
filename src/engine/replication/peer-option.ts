import {parseUri, type Uri} from '../../iproto/uri.js'
import {OptionError} from '../log/option-error.js'

/** Reads the `replication` option: a URI or a list of them. Throws OptionError. */
export function parsePeers(value: unknown): Uri[] {
  const texts = typeof value === 'object' && value !== null ? Object.values(value) : [value]
  return texts
    .filter((text) => text !== undefined && text !== '')
    .map((text) => {
      const uri = typeof text === 'string' || typeof text === 'number' ? parseUri(String(text)) : undefined
      if (!uri) throw new OptionError('replication', 'expected host:service or /unix.socket')
      return uri
    })
}
