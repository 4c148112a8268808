import type {Lua} from '../../../lua/lua.js'
import {server} from '../../server/server.js'
import {ChangeType, type BeforeReplaceTrigger, type ReplaceTrigger, type Statement} from '../../storage/index.js'
import {askLua, tellLua} from './callback.js'
import {asCaller} from './context.js'
import {pushStored, TupleValue} from './tuple-value.js'

const OPERATION_NAMES = new Map<number, string>(
  Object.entries(ChangeType).map(([name, type]) => [type, name.toUpperCase()]),
)

const {schema} = server.db

function pushStatement(lua: Lua, {space, oldTuple, newTuple, requestType}: Statement): number {
  const {id, name} = space.def
  lua.pushNumber(id)
  pushStored(lua, id, oldTuple)
  pushStored(lua, id, newTuple)
  return 3 + lua.results(name, OPERATION_NAMES.get(requestType))
}

function readChoice(lua: Lua, index: number, {oldTuple}: Statement): ReturnType<BeforeReplaceTrigger> {
  if (lua.top < index) return undefined
  if (lua.isNil(index)) return null
  return lua.toBoolean(index) ? Buffer.from(TupleValue.view(lua, index)) : oldTuple
}

const onReplace: ReplaceTrigger = (statement, caller) =>
  asCaller(caller, () => tellLua('box/space-triggers', 'on_replace', (lua) => pushStatement(lua, statement)))

const beforeReplace: BeforeReplaceTrigger = (statement, caller) =>
  asCaller(caller, () =>
    askLua(
      'box/space-triggers',
      'before_replace',
      (lua) => pushStatement(lua, statement),
      (lua, first) => readChoice(lua, first, statement),
    ),
  )

function toggled<T>(triggers: readonly T[], trigger: T, isOn: boolean): T[] {
  const others = triggers.filter((other) => other !== trigger)
  return isOn ? [...others, trigger] : others
}

/** Each takes a space's id, and most then the kind: 'on_replace' or 'before_replace'. */
export default {
  is_watched(lua: Lua) {
    const space = schema.requireSpace(lua.checkInteger(1))
    const isAfter = lua.checkText(2) === 'on_replace'
    return lua.results(isAfter ? space.onReplace.includes(onReplace) : space.beforeReplace.includes(beforeReplace))
  },
  watch(lua: Lua) {
    const space = schema.requireSpace(lua.checkInteger(1))
    if (lua.checkText(2) === 'on_replace') space.onReplace = toggled(space.onReplace, onReplace, lua.toBoolean(3))
    else space.beforeReplace = toggled(space.beforeReplace, beforeReplace, lua.toBoolean(3))
    return 0
  },
  /** Gives false if there is no such space. */
  set_running(lua: Lua) {
    const space = schema.spaces.get(lua.checkInteger(1))
    if (space) space.runsTriggers = lua.toBoolean(2)
    return lua.results(space !== undefined)
  },
}
