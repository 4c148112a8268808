/** Settings as `require('config'):get()` gives them. */
import type {OptionType} from '../../../cluster-config/option-types.js'
import {OPTIONS} from '../../../cluster-config/options.js'
import type {Tree} from '../../../cluster-config/setting-tree.js'
import {pushInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {childrenOf, type Key} from '../../../yaml/node.js'

function typeBelow(type: OptionType, step: Key): OptionType | undefined {
  if (type.kind === 'anything' || type.kind === 'either') return type
  if (type.kind === 'map') return type.item
  return type.kind === 'record' ? type.fields.get(String(step)) : undefined
}

/** Raises if there is no such option, so that a misspelt path does not pass for an unset one. */
export function settingsAt(tree: Tree, steps: readonly Key[]): Tree | undefined {
  let type: OptionType | undefined = OPTIONS
  for (const [at, step] of steps.entries()) {
    type = type && typeBelow(type, step)
    if (!type) {
      throw new LuaError(`[instance_config] ${steps.slice(0, at + 1).join('.')}: No such field in the schema`, 0)
    }
  }
  return steps.reduce<Tree | undefined>((parent, step) => childrenOf(parent).get(step), tree)
}

/** Keys keep their types, and integers all their digits. */
export function pushSettings(lua: Lua, tree: Tree | undefined): void {
  const value = tree?.value
  lua.reserve(4)
  if (typeof value === 'bigint') return pushInteger(lua, value)
  if (!Array.isArray(value) && !(value instanceof Map)) return lua.push(value)
  lua.push({})
  const entries = value instanceof Map ? [...value] : value.map((item, at) => [at + 1, item] as const)
  for (const [key, child] of entries) {
    lua.push(key)
    pushSettings(lua, child)
    lua.rawSet(-3)
  }
}
