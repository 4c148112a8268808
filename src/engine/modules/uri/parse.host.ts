// Tarantool's reading of RFC 3986, which also takes a bare port, a bare path and "unix/:path" in place of a host.
import type {HostFunction} from '../../../lua/lua.js'

const NAME = String.raw`[\w.~%!$&'()*+,;=-]`
const SEGMENT = String.raw`[\w.~%!$&'()*+,;=:@-]`
const PATH = `/(?:${SEGMENT}|/)*`
const SCHEME = String.raw`(?:(?<scheme>[a-zA-Z][a-zA-Z\d+.-]*)://)?`
const USER = `(?:(?<login>${NAME}+)(?::(?<password>${NAME}*))?@)?`
const HOST = String.raw`(?:(?<host>${NAME}+)|\[(?<ipv6>[\da-f.]*:[\da-f:.]*)\])(?::(?<service>\d+|[a-zA-Z]{1,16})?)?`
const TAIL = String.raw`(?:\?(?<query>(?:${SEGMENT}|[/?])*))?(?:#(?<fragment>(?:${SEGMENT}|[/?])*))?`

const FORMS = [
  String.raw`(?<service>\d+)`,
  `${USER}(?<unix>/(?!/)(?:${SEGMENT}|/)*)`,
  String.raw`${SCHEME}${USER}unix/:(?<unix>\.?/(?:${NAME}|[@/])+)(?::(?<path>${PATH})?)?${TAIL}`,
  `${SCHEME}${USER}${HOST}(?<path>/(?!(?<=:/)/)(?:${SEGMENT}|/)*)?${TAIL}`,
  `(?=${SCHEME})(?<host>${NAME}+):(?<path>//(?:${SEGMENT}|/)*)${TAIL}`,
  `(?<path>/(?!/)(?:${SEGMENT}|/)*)?${TAIL}`,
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
