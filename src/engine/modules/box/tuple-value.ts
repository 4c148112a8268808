/**
 * Tuples in Lua. Each is a userdata with its own copy of the bytes, so it pins nothing in storage and needs no
 * finalizer. Its user value is a layout: a table of field numbers by name, shared by all the tuples of a space.
 */
import {CdataType, HandleType, pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {LuaType, type Pointer} from '../../../lua/c-api.js'
import {kernel, tellKernel} from '../../../lua/kernel.js'
import type {Lua} from '../../../lua/lua.js'
import {copyToHeap} from '../../../lua/slots.js'
import type {Ref} from '../../../lua/stack.js'
import {registerEncoder} from '../../codec/extensions.js'
import {pin, prepareKernel} from '../../codec/ordinary.js'
import {hostLua, protect} from '../../runtime/host-lua.js'
import {server} from '../../server/server.js'
import {NO_TUPLE, type TupleFormat, type TupleRef} from '../../storage/index.js'

export const TupleValue = new CdataType('tuple')
const FormatValue = new HandleType<TupleFormat>('tuple format')
/** Where a layout holds the format of its space. */
const FORMAT_KEY = 0
/** Where a layout holds the list of its names, which never changes. */
export const NAMES_KEY = 1
const EMPTY_TUPLE = Uint8Array.of(0x90)

const {db} = server
const layoutsBySpace = new Map<number, {ref: Ref; address: Pointer}>()

/** Tells the kernel about tuples, whose methods it pops. This comes before any tuple is indexed or has a layout. */
export function prepareTuples(lua: Lua): void {
  prepareKernel(lua)
  pushTuple(lua, EMPTY_TUPLE)
  lua.pop()
  TupleValue.pushMetatable(lua)
  lua.pushText('names_only')
  tellKernel({namesOnlyKey: pin(lua), tupleMetatable: pin(lua), tupleMethods: pin(lua), tupleKind: TupleValue.tag})
}

/** Pushes a tuple that belongs to no space. */
export function pushTuple(lua: Lua, bytes: Uint8Array, start = 0, end = bytes.length): void {
  TupleValue.push(lua, bytes, start, end)
}

/** Pushes a copy of a stored tuple, or nil. */
export function pushStored(lua: Lua, spaceId: number, tuple: TupleRef): void {
  if (tuple === NO_TUPLE) return lua.pushNil()
  const {tuples} = db
  const bytes = tuples.bytes(tuple)
  const start = tuples.start(tuple)
  const end = tuples.end(tuple)
  const layout = layoutsBySpace.get(spaceId)
  if (layout) return copyToHeap(bytes, start, end, kernel.allocateTuple(lua.L, end - start, layout.address))
  pushTuple(lua, bytes, start, end)
  pushLayout(lua, spaceId)
  setUserValue(lua, -2)
}

/** Pushes the layout of a space, or nil if there is no such space. */
export function pushLayout(lua: Lua, spaceId: number): void {
  const known = layoutsBySpace.get(spaceId)
  if (known) return lua.pushRef(known.ref)
  const space = db.schema.spaces.get(spaceId)
  if (!space) return lua.pushNil()
  lua.newTable()
  fillLayout(lua, space.format)
  layoutsBySpace.set(spaceId, {ref: lua.ref(-1), address: lua.toPointer(-1)})
}

/** The format in the layout at `index`, which may be nil or have only names. */
export function formatOfLayout(lua: Lua, index: number): TupleFormat | undefined {
  if (lua.type(index) !== LuaType.table) return undefined
  lua.rawGetIndex(index, FORMAT_KEY)
  const format = FormatValue.get(lua, -1)
  lua.pop()
  return format
}

export function formatOfTuple(lua: Lua, index: number): TupleFormat | undefined {
  pushUserValue(lua, index)
  const format = formatOfLayout(lua, -1)
  lua.pop()
  return format
}

/** Gives the names to the layout at the top. */
export function nameFields(lua: Lua, names: readonly (string | Uint8Array)[]): void {
  lua.newTable(names.length)
  for (const [fieldNo, name] of names.entries()) {
    lua.push(name)
    lua.pushCopy(-1)
    lua.rawSetIndex(-3, fieldNo + 1)
    lua.pushNumber(fieldNo + 1)
    lua.rawSet(-4)
  }
  lua.rawSetIndex(-2, NAMES_KEY)
}

function fillLayout(lua: Lua, format: TupleFormat): void {
  nameFields(lua, [...format.fieldNumbers.keys()])
  FormatValue.push(lua, format)
  lua.rawSetIndex(-2, FORMAT_KEY)
}

function clearTable(lua: Lua): void {
  lua.pushNil()
  while (lua.next(-2)) {
    lua.pop()
    lua.pushCopy(-1)
    lua.pushNil()
    lua.rawSet(-4)
  }
}

/** Tuples that Lua holds take on a space's new field names, and keep the last ones once it is dropped. */
db.schema.onChange(({kind, id}) => {
  const layout = kind === 'space' ? layoutsBySpace.get(id) : undefined
  if (layout === undefined) return
  const lua = hostLua()
  const space = db.schema.spaces.get(id)
  const {top} = lua
  const refill = () => {
    lua.pushRef(layout.ref)
    clearTable(lua)
    fillLayout(lua, space!.format)
    return 0
  }
  if (space && protect(lua, refill)) return
  lua.setTop(top)
  layoutsBySpace.delete(id)
  lua.unref(layout.ref)
})

registerEncoder(TupleValue, (lua, index, out) => void out.raw(TupleValue.view(lua, index)))
