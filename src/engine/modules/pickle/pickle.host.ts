import {pushInteger, toInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'

/** Sizes in bytes. Only `pack` takes the upper-case forms, apart from N. */
const LITTLE_ENDIAN: Record<string, number | undefined> = {b: 1, s: 2, i: 4, l: 8}
const BIG_ENDIAN: Record<string, number | undefined> = {n: 2, N: 4, q: 8}
const FLOATS: Record<string, number | undefined> = {f: 4, d: 8}

function packValue(lua: Lua, code: string, index: number): Buffer {
  if (code === 'a' || code === 'A') return Buffer.from(lua.checkBytes(index))
  const bytes = Buffer.alloc(8)
  if (code === 'f') return bytes.subarray(0, bytes.writeFloatLE(lua.toNumber(index)))
  if (code === 'd') return bytes.subarray(0, bytes.writeDoubleLE(lua.toNumber(index)))
  const bigEndianSize = BIG_ENDIAN[code === 'Q' ? 'q' : code]
  const size = bigEndianSize ?? LITTLE_ENDIAN[code.toLowerCase()]
  if (size === undefined) throw new LuaError(`pickle.pack: unsupported pack format specifier '${code}'`)
  const value = toInteger(lua, index)
  if (value === undefined) throw new LuaError(`pickle.pack: expected ${size * 8}-bit int`)
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)))
  return bigEndianSize ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size)
}

function pushValue(lua: Lua, code: string, field: Buffer): void {
  if (code === 'a' || code === 'A') return lua.pushBytes(field)
  if (code in FLOATS) return lua.pushNumber(code === 'f' ? field.readFloatLE() : field.readDoubleLE())
  const littleEndian = code in BIG_ENDIAN ? Buffer.from(field).reverse() : field
  if (field.length === 8) pushInteger(lua, littleEndian.readBigUInt64LE())
  else lua.pushNumber(littleEndian.readUIntLE(0, field.length))
}

export default {
  pack(lua: Lua) {
    const fields = Array.from(lua.checkText(1, 'latin1'), (code, at) => {
      if (at + 2 > lua.top) throw new LuaError('pickle.pack: argument count does not match the format')
      return packValue(lua, code, at + 2)
    })
    return lua.results(Buffer.concat(fields))
  },

  unpack(lua: Lua) {
    const [format, bytes] = [lua.checkText(1, 'latin1'), lua.checkBytes(2)]
    lua.reserve(format.length + 4)
    let pos = 0
    for (const code of format) {
      const size =
        code === 'a' || code === 'A' ? bytes.length - pos : (LITTLE_ENDIAN[code] ?? BIG_ENDIAN[code] ?? FLOATS[code])
      if (size === undefined) throw new LuaError(`pickle.unpack: unsupported format specifier '${code}'`)
      if (pos + size > bytes.length) {
        throw new LuaError(`pickle.unpack('${code}'): got ${bytes.length} bytes (expected: ${pos + size}+)`)
      }
      pushValue(lua, code, bytes.subarray(pos, (pos += size)))
    }
    if (pos < bytes.length) {
      throw new LuaError(`pickle.unpack('${format}'): too many bytes: unpacked ${pos}, total ${bytes.length}`)
    }
    return format.length
  },
}
