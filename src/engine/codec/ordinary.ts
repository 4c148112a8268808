// Has the VM's kernel convert ordinary values. Where it declines, the caller applies the serializer's full rules.
import type {Pointer} from '../../lua/c-api.js'
import {pushMetatableOf} from '../../lua/cdata.js'
import {Int64, Uint64} from '../../lua/int64.js'
import {kernel, kernelHost, tellKernel} from '../../lua/kernel.js'
import {SLOT_TAG} from '../../lua/layout.js'
import {Lua} from '../../lua/lua.js'
import {wordAt} from '../../lua/slots.js'
import {c, heap} from '../../lua/vm.js'
import type {Writer} from '../../msgpack/writer.js'
import type {SerializerOptions} from './serializer.js'
import {doubleText, precisionOf, pushIntegerText} from './text-values.js'

/** A table that takes more is written member by member. */
const AREA_BYTES = 512 * 1024
const SPARE_BYTES = 64
/** Each level takes native stack. */
const MAX_DEPTH = 64

const area = c.malloc(AREA_BYTES + SPARE_BYTES)
let isPrepared = false

kernelHost.putDoubleText = (to, value, digits) => to + heap.write(doubleText(value, digits), to, 32, 'latin1')
kernelHost.pushNumberText = (L, start, end) => {
  const text = heap.toString('latin1', start, end)
  if (/[.eE]/.test(text)) new Lua(L).pushNumber(Number(text))
  else pushIntegerText(new Lua(L), text)
}

/** Pops a table or a string, keeps it for ever, and returns its address. */
export function pin(lua: Lua): Pointer {
  const address = wordAt(lua.slot(-1))
  lua.ref(-1)
  lua.pop()
  return address
}

/** This must run before the kernel converts a value. */
export function prepareKernel(lua: Lua): void {
  if (isPrepared) return
  lua.reserve(8)
  pushMetatableOf(lua, 'array')
  pushMetatableOf(lua, 'map')
  lua.pushText('__serialize')
  tellKernel({serializeKey: pin(lua), mapMetatable: pin(lua), arrayMetatable: pin(lua)})
  tellKernel({area, areaEnd: area + AREA_BYTES, int64Kind: Int64.tag, uint64Kind: Uint64.tag})
  isPrepared = true
}

/** The kernel always reads metatables, so without that option it gets no table. */
function depthLeft(options: SerializerOptions, depth: number): number {
  return options.encode_load_metatables ? Math.min(options.encode_max_depth - depth, MAX_DEPTH) : 0
}

export function writeMsgpack(lua: Lua, index: number, out: Writer, options: SerializerOptions, depth: number): boolean {
  prepareKernel(lua)
  const slot = lua.slot(index)
  const end = kernel.putMsgpack(area, slot, heap[slot + SLOT_TAG]!, depthLeft(options, depth))
  if (end !== 0) out.raw(heap, area, end)
  return end !== 0
}

function putJson(lua: Lua, index: number, options: SerializerOptions, depth: number): Pointer {
  prepareKernel(lua)
  return kernel.putJson(area, lua.slot(index), depthLeft(options, depth), precisionOf(options))
}

export function writeJson(lua: Lua, index: number, out: Writer, options: SerializerOptions, depth: number): boolean {
  const end = putJson(lua, index, options, depth)
  if (end !== 0) out.raw(heap, area, end)
  return end !== 0
}

export function pushAsJson(lua: Lua, index: number, options: SerializerOptions): boolean {
  const end = putJson(lua, index, options, 0)
  if (end !== 0) lua.pushBytes(heap, area, end)
  return end !== 0
}

/** Pushes the value of the string at `index`. */
export function pushFromJson(lua: Lua, index: number, options: SerializerOptions): boolean {
  prepareKernel(lua)
  const {top} = lua
  const start = lua.stringAddress(index)
  const [marks, depth] = [Number(options.decode_save_metatables), Math.min(options.decode_max_depth, MAX_DEPTH)]
  if (kernel.pushJson(lua.L, start, start + lua.lastLength, marks, depth)) return true
  lua.setTop(top)
  return false
}

/** Pushes the value at `start` in Lua's heap, and returns where it ends, or 0. */
export function pushFromMsgpack(lua: Lua, start: Pointer, limit: Pointer, options: SerializerOptions): Pointer {
  prepareKernel(lua)
  const {top} = lua
  const end = kernel.pushMsgpack(lua.L, start, limit, Number(options.decode_save_metatables), 0)
  if (end === 0) lua.setTop(top)
  return end
}
