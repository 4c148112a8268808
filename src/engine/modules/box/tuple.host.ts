import {pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {LuaType} from '../../../lua/c-api.js'
import {withFastPath} from '../../../lua/kernel.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import type {Ref} from '../../../lua/stack.js'
import {heap} from '../../../lua/vm.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {MpType} from '../../../msgpack/types.js'
import {pushDecoded} from '../../codec/decode.js'
import {findByPath, updateTuple} from '../../storage/index.js'
import {isTableOrTuple, withScratch} from './scratch.js'
import {
  formatOfLayout,
  formatOfTuple,
  nameFields,
  NAMES_KEY,
  prepareTuples,
  pushLayout,
  pushTuple,
  TupleValue,
} from './tuple-value.js'

let methods: Ref

function checkTuple(lua: Lua, index = 1): Buffer {
  return TupleValue.view(lua, index)
}

/** At the start of the tuple that is the first argument. This is cheaper than a view of it. */
function openTuple(lua: Lua): Cursor {
  const start = TupleValue.address(lua, 1) || lua.typeError(1, 'tuple')
  return new Cursor(heap, start, start + TupleValue.sizeAt(start))
}

/** At field `number`, counted from 1, if the tuple has it. */
function openField(lua: Lua, number: number): Cursor | undefined {
  const cursor = openTuple(lua)
  if (!(number >= 1 && number <= cursor.readArrayLength())) return undefined
  if (number > 1) cursor.skip(number - 1)
  return cursor
}

function pushField(lua: Lua, number: number): number {
  const cursor = openField(lua, number)
  if (!cursor) return lua.results(undefined)
  pushDecoded(lua, cursor)
  return 1
}

/** A null that is reached by a name or a path counts as absent, so it reads as nil and not as box.NULL. */
function pushUnlessNull(lua: Lua, cursor: Cursor | undefined): number {
  if (!cursor || cursor.peekType() === MpType.nil) return 0
  pushDecoded(lua, cursor)
  return 1
}

/** `tuple[key]`. A field's value hides a method of its name, and any other text is tried as a JSON path. */
function index(lua: Lua): number {
  const keyType = lua.type(2)
  if (keyType === LuaType.number) return pushField(lua, Math.trunc(lua.toNumber(2)))
  if (keyType !== LuaType.string) return 0
  pushUserValue(lua, 1)
  lua.pushCopy(2)
  const isField = lua.type(3) === LuaType.table && lua.rawGet(3) === LuaType.number
  if (isField && pushUnlessNull(lua, openField(lua, lua.toNumber(-1)))) return 1
  lua.pushRef(methods)
  lua.pushCopy(2)
  if (lua.rawGet(-2) !== LuaType.nil || isField) return 1
  const bytes = checkTuple(lua)
  const offset = findByPath(bytes, lua.toText(2), formatOfLayout(lua, 3))
  return offset < 0 ? 0 : pushUnlessNull(lua, new Cursor(bytes, offset))
}

/** (tuple, first, last) */
function toTable(lua: Lua): number {
  const cursor = openTuple(lua)
  const count = cursor.readArrayLength()
  const skipped = Math.min(Math.trunc(lua.optNumber(2, 1)) - 1, count)
  const size = Math.max(0, Math.min(Math.trunc(lua.optNumber(3, count)), count) - skipped)
  cursor.skip(skipped)
  lua.newTable(size)
  for (let position = 1; position <= size; position++) {
    pushDecoded(lua, cursor)
    lua.rawSetIndex(-2, position)
  }
  return 1
}

function readNamesOnly(lua: Lua): boolean | undefined {
  if (lua.isNil(2)) return false
  if (lua.type(2) !== LuaType.table) return undefined
  return lua.getField(2, 'names_only') <= LuaType.boolean ? lua.toBoolean(-1) : undefined
}

function toMap(lua: Lua): number {
  const namesOnly = readNamesOnly(lua)
  if (!TupleValue.is(lua, 1) || namesOnly === undefined) throw new LuaError('Usage: tuple:tomap(opts)')
  const hasNames = pushUserValue(lua, 1) === LuaType.table && lua.rawGetIndex(-1, NAMES_KEY) === LuaType.table
  const names = lua.top
  const nameCount = hasNames ? lua.rawLength(names) : 0
  const cursor = openTuple(lua)
  const count = cursor.readArrayLength()
  lua.newTable(count, nameCount)
  for (let number = 1; number <= count; number++) {
    pushDecoded(lua, cursor)
    if (number <= nameCount) {
      lua.rawGetIndex(names, number)
      lua.pushCopy(-2)
      lua.rawSet(-4)
    }
    if (namesOnly) lua.pop()
    else lua.rawSetIndex(-2, number)
  }
  return 1
}

const newTuple = withScratch((lua, scratch) => {
  const count = lua.top
  if (count === 1 && isTableOrTuple(lua, 1)) scratch.writeArray(lua, 1)
  else {
    scratch.out.arrayLength(count)
    scratch.writeValues(lua, 1)
  }
  pushTuple(lua, scratch.out.bytes, 0, scratch.out.pos)
  return 1
})

/** Pushes a tuple with the layout at index `layout`, whose format it must fit. */
function pushInLayout(lua: Lua, bytes: Buffer, layout: number): number {
  formatOfLayout(lua, layout)?.validate(bytes, 0)
  pushTuple(lua, bytes)
  lua.pushCopy(layout)
  setUserValue(lua, -2)
  return 1
}

/** (tuple, fields to keep, fields to remove, values to insert...) */
const splice = withScratch((lua, scratch) => {
  const bytes = checkTuple(lua)
  const [kept, removed] = [lua.checkInteger(2), lua.checkInteger(3)]
  const cursor = new Cursor(bytes)
  scratch.out.arrayLength(cursor.readArrayLength() - removed + lua.top - 3)
  const start = cursor.pos
  cursor.skip(kept)
  scratch.out.raw(bytes, start, cursor.pos)
  scratch.writeValues(lua, 4)
  cursor.skip(removed)
  pushTuple(lua, scratch.out.raw(bytes, cursor.pos).view())
  return 1
})

function updater(mode: 'update' | 'upsert'): HostFunction {
  return withScratch((lua, scratch) => {
    const {out} = scratch
    scratch.writeArray(lua, 2)
    updateTuple(out, checkTuple(lua), out.take(), formatOfTuple(lua, 1), mode)
    pushUserValue(lua, 1)
    return pushInLayout(lua, out.view(), lua.top)
  })
}

/** Tarantool compares addresses. Copies have none, so two tuples of one space are the same if their bytes are. */
function isSame(lua: Lua): number {
  if (!TupleValue.is(lua, 1) || !TupleValue.is(lua, 2)) return lua.results(false)
  const format = formatOfTuple(lua, 1)
  const shareSpace = format !== undefined && format === formatOfTuple(lua, 2)
  return lua.results(shareSpace && checkTuple(lua, 1).equals(checkTuple(lua, 2)))
}

export default {
  new: newTuple,
  index: withFastPath('indexTuple', index),
  to_map: withFastPath('tupleToMap', toMap),
  splice,
  to_table: toTable,
  is_same: isSame,
  update: updater('update'),
  upsert: updater('upsert'),
  is: (lua: Lua) => lua.results(TupleValue.is(lua, 1)),
  field: (lua: Lua) => pushField(lua, lua.checkInteger(2)),
  field_count: withFastPath('countFields', (lua) => lua.results(openTuple(lua).readArrayLength())),
  size_bytes: (lua: Lua) => lua.results(checkTuple(lua).length),
  set_methods(lua: Lua) {
    methods = lua.ref(1)
    prepareTuples(lua)
    return 0
  },
  layout_of_space(lua: Lua) {
    pushLayout(lua, lua.checkInteger(1))
    return 1
  },
  /** A layout from a list of field names, for the tuples of a remote space. */
  new_layout(lua: Lua) {
    const names: Buffer[] = []
    while (lua.rawGetIndex(1, names.length + 1) === LuaType.string) {
      names.push(lua.toBytes(-1))
      lua.pop()
    }
    lua.newTable()
    nameFields(lua, names)
    return 1
  },
  new_in_layout: withScratch((lua, scratch) => {
    scratch.writeArray(lua, 1)
    return pushInLayout(lua, scratch.out.view(), 2)
  }),
}
