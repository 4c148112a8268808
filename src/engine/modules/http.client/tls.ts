import {once} from 'node:events'
import {existsSync, readdirSync, readFileSync, statSync} from 'node:fs'
import {isIP, type Socket} from 'node:net'
import {join} from 'node:path'
import {checkServerIdentity, connect, createSecureContext, rootCertificates, type SecureContext} from 'node:tls'
import {fail} from './failure.js'
import type {Options} from './options.js'

/** The system's authorities count, as they do for Tarantool, and not the list that is built into Node. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem']
const MAX_CONTEXTS = 16

/** Parsing a bundle holds every fiber up for tens of milliseconds. */
const contexts = new Map<string, SecureContext>()

function authorityFiles({ca_file, ca_path}: Options): string[] {
  const bundle = ca_file ?? SYSTEM_BUNDLES.find((path) => existsSync(path))
  const names = ca_path !== undefined && existsSync(ca_path) ? readdirSync(ca_path) : []
  // OpenSSL sees only the files that are named by a hash.
  const hashed = names.filter((name) => /^[\da-f]{8}\.\d+$/.test(name)).map((name) => join(ca_path!, name))
  return [...(bundle === undefined ? [] : [bundle]), ...hashed.filter((path) => existsSync(path))]
}

function readAuthorities(files: string[]): string[] {
  try {
    const texts = files.map((path) => readFileSync(path, 'latin1'))
    if (texts.some((text) => !text.includes('CERTIFICATE-----'))) fail('badAuthority')
    return texts.length > 0 ? texts : [...rootCertificates]
  } catch {
    return fail('badAuthority')
  }
}

function makeContext(ca: string[], ownFiles: string[]): SecureContext {
  try {
    const [cert, key] = ownFiles.map((path) => readFileSync(path))
    return createSecureContext({ca, cert, key, allowPartialTrustChain: true})
  } catch {
    return fail('badCertificate')
  }
}

function contextFor(options: Options): SecureContext {
  const {ssl_cert, ssl_key, verify_peer = true} = options
  const authorities = verify_peer ? authorityFiles(options) : []
  const ownFiles = ssl_cert === undefined ? [] : [ssl_cert, ssl_key ?? ssl_cert]
  const version = (path: string) => [path, existsSync(path) && statSync(path).ctimeMs]
  const key = JSON.stringify([verify_peer, authorities.map(version), ownFiles.map(version)])
  const context = contexts.get(key) ?? makeContext(verify_peer ? readAuthorities(authorities) : [], ownFiles)
  if (contexts.size >= MAX_CONTEXTS) contexts.clear()
  contexts.set(key, context)
  return context
}

/** Shakes hands over an open socket, and checks the peer before anything is sent. */
export async function secure(socket: Socket, host: string, options: Options, signal: AbortSignal): Promise<Socket> {
  // Node ties the two checks together, and here each has its own switch.
  const secured = connect({
    socket,
    servername: isIP(host) ? undefined : host,
    secureContext: contextFor(options),
    ALPNProtocols: ['http/1.1'],
    rejectUnauthorized: false,
    checkServerIdentity: () => undefined,
  }).on('error', () => undefined)
  await once(secured, 'secureConnect', {signal}).catch(() => fail('badHandshake'))
  if (options.verify_peer !== false && !secured.authorized) fail('untrusted')
  if (options.verify_host !== false && checkServerIdentity(host, secured.getPeerCertificate())) fail('untrusted')
  return secured
}
