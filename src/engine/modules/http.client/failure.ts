/** How a request can fail, in libcurl's words. With a status Tarantool returns a response; without one it raises. */
export const FAILURES = {
  timeout: {status: 408, reason: 'Timeout was reached'},
  silence: {status: 444, reason: 'Server returned nothing (no headers, no data)'},
  untrusted: {status: 495, reason: 'SSL peer certificate or SSH remote key was not OK'},
  noHost: {status: 595, reason: "Couldn't resolve host name"},
  noProxy: {status: 595, reason: "Couldn't resolve proxy name"},
  noConnection: {status: 595, reason: "Couldn't connect to server"},
  badEncoding: {status: 595, reason: 'Unrecognized or bad HTTP Content or Transfer-Encoding'},
  badUrl: {reason: 'URL using bad/illegal format or missing URL'},
  badProtocol: {reason: 'Unsupported protocol'},
  badInterface: {reason: 'Failed binding local connection end'},
  badAuthority: {reason: 'Problem with the SSL CA cert (path? access rights?)'},
  badCertificate: {reason: 'Problem with the local SSL certificate'},
  badHandshake: {reason: 'SSL connect error'},
  badReply: {reason: 'Weird server reply'},
  cutShort: {reason: 'Transferred a partial file'},
  lost: {reason: 'Failure when receiving data from the peer'},
  endlessRedirects: {reason: 'Number of redirects hit maximum amount'},
} satisfies Record<string, {status?: number; reason: string}>

export class Failure extends Error {
  constructor(readonly kind: keyof typeof FAILURES) {
    super(FAILURES[kind].reason)
  }
}

export function fail(kind: Failure['kind']): never {
  throw new Failure(kind)
}
