import {endianness} from 'node:os'
import {libcFunction} from '../../../system/libc.js'

const AF_UNIX = 1
const AF_INET = 2
const AF_INET6 = 10
const UNIX_HOST = 'unix/'
const MAX_PATH_BYTES = 107
const IP_LAYOUTS = [
  {family: AF_INET, sizeBytes: 16, hostOffset: 4},
  {family: AF_INET6, sizeBytes: 28, hostOffset: 8},
]
const isLittleEndian = endianness() === 'LE'

const inetPton = libcFunction('int inet_pton(int family, const char *text, void *address)')
const inetNtop = libcFunction('uintptr_t inet_ntop(int family, const void *address, void *text, unsigned int)')

/** Room for the `struct sockaddr` of any family. */
export const ADDRESS_BYTES = 128

export type SocketAddress = Readonly<{family: number; host?: string; port?: number | Buffer}>

function newAddress(family: number, sizeBytes: number): Buffer {
  const address = Buffer.alloc(sizeBytes)
  address[isLittleEndian ? 0 : 1] = family
  return address
}

/** The `struct sockaddr` for a numeric host and a port, or for "unix/" and a path. Names are not looked up. */
export function encodeAddress(host: string, port: Buffer): Buffer | undefined {
  if (host === UNIX_HOST) {
    if (port.length > MAX_PATH_BYTES) return undefined
    const address = newAddress(AF_UNIX, MAX_PATH_BYTES + 3)
    port.copy(address, 2)
    return address
  }
  const portNumber = Number(port.toString())
  if (!Number.isInteger(portNumber) || portNumber < 0 || portNumber > 0xffff) return undefined
  for (const {family, sizeBytes, hostOffset} of IP_LAYOUTS) {
    const address = newAddress(family, sizeBytes)
    address.writeUInt16BE(portNumber, 2)
    if (inetPton(family, host, address.subarray(hostOffset)) === 1) return address
  }
  return undefined
}

/** Reads a `struct sockaddr`. An empty one, as a connected stream gives for a sender, is no address. */
export function decodeAddress(address: Buffer): SocketAddress | undefined {
  if (address.length === 0) return undefined
  const family = address[isLittleEndian ? 0 : 1]!
  if (family === AF_UNIX) return {family, host: UNIX_HOST, port: untilNul(address.subarray(2))}
  const layout = IP_LAYOUTS.find((candidate) => candidate.family === family)
  if (!layout) return {family}
  const text = Buffer.alloc(64)
  inetNtop(family, address.subarray(layout.hostOffset), text, text.length)
  return {family, host: untilNul(text).toString(), port: address.readUInt16BE(2)}
}

export function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0)
  return end === -1 ? bytes : bytes.subarray(0, end)
}
