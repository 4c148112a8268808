import {LuaType} from '../../../lua/c-api.js'
import type {Lua} from '../../../lua/lua.js'
import {dereferenced, type CType} from './ctype.js'

/** Pushes what `ffi.metatype` set for a struct, which serves pointers to it too, or pushes nothing. */
export function pushMetamethod(lua: Lua, type: CType | undefined, event: string): boolean {
  const own = type && dereferenced(type)
  const record = own?.kind === 'pointer' ? own.target : own
  if (record?.kind !== 'record' || record.tag.metatable === undefined) return false
  lua.pushRef(record.tag.metatable)
  lua.pushText(event)
  const isThere = lua.rawGet(-2) !== LuaType.nil
  if (isThere) lua.replace(-2)
  else lua.pop(2)
  return isThere
}
