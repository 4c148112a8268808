import {BlockList, isIP} from 'node:net'
import {UnsupportedFeatureError} from '../../storage/index.js'
import type {Options} from './options.js'
import {basicAuthorization, hostOf, isWeb, parseUrl, portOf, userAndPassword} from './url.js'

const DEFAULT_PORT = 1080

export interface Proxy {
  host: string
  port: number
  isSecure: boolean
  headers: [name: string, value: string][]
}

const variable = (...names: string[]) => names.map((name) => process.env[name]).find(Boolean)

function isInNetwork(address: string, entry: string): boolean {
  const [network = '', bits] = entry.split('/')
  const version = isIP(address)
  const [family, allBits] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const)
  const prefix = Number(bits ?? allBits)
  if (isIP(network) !== version || !Number.isInteger(prefix) || prefix < 0 || prefix > allBits) return false
  const list = new BlockList()
  list.addSubnet(network, prefix, family)
  return list.check(address, family)
}

function isExempt(host: string, list: string): boolean {
  if (list === '*') return true
  const dotted = (name: string) => `.${name.toLowerCase().replace(/^\.|\.$/g, '')}`
  const entries = list.split(/[\s,]+/).filter(Boolean)
  return entries.some((entry) => (isIP(host) ? isInNetwork(host, entry) : dotted(host).endsWith(dotted(entry))))
}

/** By libcurl's rules, which leave out HTTP_PROXY: under CGI a visitor can set it. */
export function findProxy(target: URL, options: Options): Proxy | undefined {
  const names = target.protocol === 'https:' ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy']
  const text = options.proxy ?? variable(...names, 'all_proxy', 'ALL_PROXY')
  if (!text || options.unix_socket !== undefined) return undefined
  if (isExempt(hostOf(target), options.no_proxy ?? variable('no_proxy', 'NO_PROXY') ?? '')) return undefined
  const url = parseUrl(text)
  if (!isWeb(url)) throw new UnsupportedFeatureError(`a ${url.protocol}// proxy in http.client`)
  const isSecure = url.protocol === 'https:'
  const otherPort = options.proxy_port ?? (isSecure ? portOf(url) : DEFAULT_PORT)
  const credentials = userAndPassword(url) ?? options.proxy_user_pwd
  const headers: Proxy['headers'] = [['Proxy-Connection', 'Keep-Alive']]
  if (credentials) headers.push(['Proxy-Authorization', basicAuthorization(credentials)])
  return {host: hostOf(url), port: /:\d+\/?$/.test(text) ? portOf(url) : otherPort, isSecure, headers}
}
