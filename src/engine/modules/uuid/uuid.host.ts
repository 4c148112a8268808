import {randomUUID} from 'node:crypto'
import {CdataType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {ExtType, MsgpackError} from '../../../msgpack/types.js'
import {formatUuid, parseUuid} from '../../../msgpack/uuid.js'
import {registerDecoder, registerEncoder} from '../../codec/extensions.js'

const UUID_BYTES = 16
/** Holds the bytes in the order of the text form. */
const Uuid = new CdataType('uuid')

function pushUuid(lua: Lua, bytes: Buffer | undefined): number {
  if (bytes) Uuid.push(lua, bytes)
  else lua.pushNil()
  return 1
}

registerEncoder(Uuid, (lua, index, writer) => void writer.extension(ExtType.uuid, Uuid.view(lua, index)))
registerDecoder(ExtType.uuid, (lua, payload) => {
  if (payload.length !== UUID_BYTES) throw new MsgpackError('a uuid must have 16 bytes', 0)
  Uuid.push(lua, payload)
})

export default {
  random: (lua: Lua) => pushUuid(lua, parseUuid(randomUUID())),
  from_text: (lua: Lua) => pushUuid(lua, parseUuid(lua.checkText(1))),
  from_bytes: (lua: Lua) => pushUuid(lua, lua.checkBytes(1)),
  text: (lua: Lua) => lua.results(formatUuid(Uuid.view(lua, 1))),
  bytes: (lua: Lua) => lua.results(Uuid.view(lua, 1)),
}
