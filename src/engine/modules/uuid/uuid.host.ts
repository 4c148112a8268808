import {randomUUID} from 'node:crypto'
import {CdataType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {copyToHeap} from '../../../lua/slots.js'
import {ExtType, MsgpackError} from '../../../msgpack/types.js'
import {formatUuid, parseUuid} from '../../../msgpack/uuid.js'
import {registerDecoder, registerEncoder} from '../../codec/extensions.js'

const UUID_BYTES = 16
/** Holds a `struct tt_uuid`, for ffi to read. */
const Uuid = new CdataType('uuid')

/** The struct's first three fields are little-endian, unlike those of the text form. */
const STRUCT_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15]
const reordered = Buffer.alloc(UUID_BYTES)

/** Converts either way. The result is valid until the next call. */
function reorder(bytes: Buffer): Buffer {
  for (let at = 0; at < UUID_BYTES; at++) reordered[at] = bytes[STRUCT_ORDER[at]!]!
  return reordered
}

function pushUuid(lua: Lua, bytes: Buffer | undefined): number {
  if (bytes) {
    const place = Uuid.allocate(lua, UUID_BYTES)
    copyToHeap(reorder(bytes), 0, UUID_BYTES, place)
  } else lua.pushNil()
  return 1
}

registerEncoder(Uuid, (lua, index, writer) => void writer.extension(ExtType.uuid, reorder(Uuid.view(lua, index))))
registerDecoder(ExtType.uuid, (lua, payload) => {
  if (payload.length !== UUID_BYTES) throw new MsgpackError('a uuid must have 16 bytes', 0)
  pushUuid(lua, payload)
})

export default {
  random: (lua: Lua) => pushUuid(lua, parseUuid(randomUUID())),
  from_text: (lua: Lua) => pushUuid(lua, parseUuid(lua.checkText(1))),
  from_bytes: (lua: Lua) => pushUuid(lua, lua.checkBytes(1)),
  text: (lua: Lua) => lua.results(formatUuid(reorder(Uuid.view(lua, 1)))),
  bytes: (lua: Lua) => lua.results(reorder(Uuid.view(lua, 1))),
}
