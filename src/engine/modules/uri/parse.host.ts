// Tarantool's reading of RFC 3986, which also takes a bare port, a bare path and "unix/:path" in place of a host.
import type {HostFunction} from '../../../lua/lua.js'

const NAME = String.raw`[\w.~%!$&'()*+,;=-]`
// Each repeated part is one class of characters: a repeated choice would keep a way back for each of them.
const IN_PATH = String.raw`[\w.~%!$&'()*+,;=:@/-]`
const IN_SOCKET_PATH = String.raw`[\w.~%!$&'()*+,;=@/-]`
const IN_TAIL = String.raw`[\w.~%!$&'()*+,;=:@/?-]`
const PATH = `/${IN_PATH}*`
const SCHEME = String.raw`(?:(?<scheme>[a-zA-Z][a-zA-Z\d+.-]*)://)?`
const USER = `(?:(?<login>${NAME}+)(?::(?<password>${NAME}*))?@)?`
const HOST = String.raw`(?:(?<host>${NAME}+)|\[(?<ipv6>[\da-f.]*:[\da-f:.]*)\])(?::(?<service>\d+|[a-zA-Z]{1,16})?)?`
const TAIL = String.raw`(?:\?(?<query>${IN_TAIL}*))?(?:#(?<fragment>${IN_TAIL}*))?`

const FORMS = [
  String.raw`(?<service>\d+)`,
  `${USER}(?<unix>/(?!/)${IN_PATH}*)`,
  String.raw`${SCHEME}${USER}unix/:(?<unix>\.?/${IN_SOCKET_PATH}+)(?::(?<path>${PATH})?)?${TAIL}`,
  `${SCHEME}${USER}${HOST}(?<path>/(?!(?<=:/)/)${IN_PATH}*)?${TAIL}`,
  `(?=${SCHEME})(?<host>${NAME}+):(?<path>//${IN_PATH}*)${TAIL}`,
  `(?<path>/(?!/)${IN_PATH}*)?${TAIL}`,
].map((form) => new RegExp(`^${form}$`))

function parseParts(text: string): Record<string, string | undefined> | undefined {
  const parts = FORMS.map((form) => form.exec(text)?.groups).find(Boolean)
  if (!parts || text === '') return undefined
  if (parts['unix'] !== undefined) return {...parts, host: 'unix/', service: parts['unix']}
  const host = parts['host'] ?? parts['ipv6']
  return {...parts, host, ipv4: /^\d{1,3}(\.\d{1,3}){3}$/.test(host ?? '') ? host : undefined}
}

const parse: HostFunction = (lua) => lua.results(parseParts(lua.checkText(1, 'latin1')))

export default {parse}
