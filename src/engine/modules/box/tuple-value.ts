/**
 * Tuples in Lua. Each is a userdata with its own copy of the bytes, so it pins nothing in storage and needs no
 * finalizer. Its user value is a layout: a table of field numbers by name, shared by all the tuples of a space.
 */
import {CdataType, HandleType, pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {LuaType} from '../../../lua/c-api.js'
import type {Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {registerEncoder} from '../../codec/extensions.js'
import {hostLua, protect} from '../../runtime/host-lua.js'
import {server} from '../../server/server.js'
import {NO_TUPLE, type TupleFormat, type TupleRef} from '../../storage/index.js'

export const TupleValue = new CdataType('tuple')
const FormatValue = new HandleType<TupleFormat>('tuple format')
/** Where a layout holds the format of its space. */
const FORMAT_KEY = 0

const {db} = server
const layoutsBySpace = new Map<number, Ref>()

/** Pushes a tuple that belongs to no space. */
export function pushTuple(lua: Lua, bytes: Uint8Array, start = 0, end = bytes.length): void {
  TupleValue.push(lua, bytes, start, end)
}

/** Pushes a copy of a stored tuple, or nil. */
export function pushStored(lua: Lua, spaceId: number, tuple: TupleRef): void {
  if (tuple === NO_TUPLE) return lua.pushNil()
  const {tuples} = db
  TupleValue.push(lua, tuples.bytes(tuple), tuples.start(tuple), tuples.end(tuple))
  pushLayout(lua, spaceId)
  setUserValue(lua, -2)
}

/** Pushes the layout of a space, or nil if there is no such space. */
export function pushLayout(lua: Lua, spaceId: number): void {
  const known = layoutsBySpace.get(spaceId)
  if (known !== undefined) return lua.pushRef(known)
  const space = db.schema.spaces.get(spaceId)
  if (!space) return lua.pushNil()
  lua.newTable()
  fillLayout(lua, space.format)
  layoutsBySpace.set(spaceId, lua.ref(-1))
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

function fillLayout(lua: Lua, format: TupleFormat): void {
  for (const [name, fieldNo] of format.fieldNumbers) {
    lua.results(name, fieldNo + 1)
    lua.rawSet(-3)
  }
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
    lua.pushRef(layout)
    clearTable(lua)
    fillLayout(lua, space!.format)
    return 0
  }
  if (space && protect(lua, refill)) return
  lua.setTop(top)
  layoutsBySpace.delete(id)
  lua.unref(layout)
})

registerEncoder(TupleValue, (lua, index, out) => void out.raw(TupleValue.view(lua, index)))
