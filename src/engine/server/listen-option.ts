import {parseUri, type Address} from '../../iproto/uri.js'
import {OptionError} from '../log/option-error.js'
import {UnsupportedFeatureError} from '../storage/index.js'

const malformed = (reason = 'expected host:service or /unix.socket') => new OptionError('listen', reason)
const isTable = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null

/** Listening in the clear where encryption was asked for would be a silent leak. */
function checkParams(params: unknown): void {
  if (params === undefined) return
  if (!isTable(params)) throw malformed('params should be a table')
  const {transport = 'plain'} = params
  if (transport === 'ssl') throw new UnsupportedFeatureError('the ssl transport')
  if (transport !== 'plain') throw malformed('the transport should be plain')
}

function parseText(text: string): Address {
  const [, uri = text, query = ''] = /^(.*)\?(\w+=.*)$/s.exec(text) ?? []
  checkParams(Object.fromEntries(new URLSearchParams(query)))
  const address = parseUri(uri)?.address
  if (!address) throw malformed()
  return address
}

/**
 * Reads a port, a URI, URIs with commas between them, `{uri = ..., params = {...}}`, or a list of any of these with
 * optional `default_params`. Throws OptionError.
 */
export function parseListen(value: unknown): Address[] {
  if (value === undefined) return []
  if (typeof value === 'number') return [parseText(String(value))]
  if (typeof value === 'string') return value.split(/,\s*/).map(parseText)
  if (!isTable(value)) throw malformed()
  const {uri, params, default_params: defaultParams, ...list} = value
  const strayKey = Object.keys(list).find((key) => !/^\d+$/.test(key))
  if (strayKey !== undefined) throw malformed(`unexpected key '${strayKey}'`)
  checkParams(params)
  checkParams(defaultParams)
  const addresses = [uri, ...Object.values(list)].flatMap(parseListen)
  if (addresses.length === 0 && params !== undefined) throw malformed('missing URI')
  return addresses
}
