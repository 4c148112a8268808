import type {HostFunction} from '../../../lua/lua.js'
import {loadLibc} from '../../../system/libc.js'
import {park} from '../../runtime/scheduler.js'
import {decodeAddress} from './address.js'

const {koffi, library} = loadLibc()
const AddrInfo = koffi.struct({
  flags: 'int',
  family: 'int',
  type: 'int',
  protocol: 'int',
  addressBytes: 'unsigned int',
  address: 'void *',
  canonname: 'const char *',
  next: 'void *',
})
const getaddrinfo = library.func('int getaddrinfo(const char *, const char *, const void *, _Out_ void **)')
const freeaddrinfo = library.func('void freeaddrinfo(void *)')
const getprotobyname = library.func('void *getprotobyname(const char *)')
const ProtocolEntry = koffi.struct({name: 'const char *', aliases: 'void *', number: 'int'})

interface Entry {
  type: number
  protocol: number
  addressBytes: number
  address: unknown
  canonname: string | null
  next: unknown
}

function takeEntries(list: unknown) {
  const entries = []
  for (let pointer = list; pointer;) {
    const {type, protocol, address, addressBytes, canonname, next} = koffi.decode(pointer, AddrInfo) as Entry
    const bytes = Buffer.from(koffi.decode(address, 'uint8_t', addressBytes) as Uint8Array)
    entries.push({...decodeAddress(bytes), type, protocol, canonname: canonname ?? undefined})
    pointer = next
  }
  freeaddrinfo(list)
  return entries
}

/** lookup(host, service, flags, family, type, protocol, timeout): the addresses, or nil and whether time ran out. */
const lookup: HostFunction = (lua) => {
  const hints = new Int32Array(koffi.sizeof(AddrInfo) / 4)
  hints.set([3, 4, 5, 6].map((index) => lua.checkInteger(index)))
  const [host, service, list] = [lua.optText(1, null), lua.optText(2, null), [null]]
  return park(
    lua,
    (wait) => {
      let abandoned = false
      getaddrinfo.async(host, service, hints, list, (_error: unknown, status: number) => {
        const entries = status === 0 ? takeEntries(list[0]) : undefined
        if (!abandoned) wait.wake((lua) => lua.results(entries, false))
      })
      return () => void (abandoned = true)
    },
    {timeoutSeconds: lua.checkNumber(7), onTimeout: (lua) => lua.results(undefined, true)},
  )
}

const protocolNumber: HostFunction = (lua) => {
  const entry: unknown = getprotobyname(lua.checkText(1))
  return lua.results(entry ? (koffi.decode(entry, ProtocolEntry) as {number: number}).number : undefined)
}

export default {lookup, protocol_number: protocolNumber}
