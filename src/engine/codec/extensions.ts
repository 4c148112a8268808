import {importBuiltin} from '../../lua/builtins.js'
import type {UserdataType} from '../../lua/cdata.js'
import type {Lua} from '../../lua/lua.js'
import {ExtType} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'

/** Writes the value at `index` as one whole MessagePack value. */
export type Encoder = (lua: Lua, index: number, writer: Writer) => void
/** Pushes the value of an extension. */
export type Decoder = (lua: Lua, payload: Buffer) => void

const encoders = new Map<UserdataType, Encoder>()
const decoders = new Map<number, Decoder>()

/** The module that registers each decoder as it loads. */
const DECODER_MODULES = new Map<number, string>([
  [ExtType.decimal, 'decimal/init'],
  [ExtType.uuid, 'uuid/init'],
])

export function registerEncoder(type: UserdataType, encode: Encoder): void {
  encoders.set(type, encode)
}

export function registerDecoder(extType: number, decode: Decoder): void {
  decoders.set(extType, decode)
}

export function encoderOf(type: UserdataType): Encoder | undefined {
  return encoders.get(type)
}

export function decoderOf(lua: Lua, extType: number): Decoder | undefined {
  const module = decoders.has(extType) ? undefined : DECODER_MODULES.get(extType)
  if (module !== undefined) {
    importBuiltin(lua, module)
    lua.pop()
  }
  return decoders.get(extType)
}
