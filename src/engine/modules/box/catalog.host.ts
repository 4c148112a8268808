import type {Lua} from '../../../lua/lua.js'
import {server} from '../../server/server.js'
import {SystemSpace, type SchemaChange} from '../../storage/index.js'
import {pushFunctionAttributes, pushSequenceAttributes, pushSpaceAttributes} from './attributes.js'
import {notifyLua} from './callback.js'

const {schema} = server.db

function report<T>(kind: string, id: number, object: T | undefined, push: (lua: Lua, object: T) => number): void {
  notifyLua('box/catalog', `refresh_${kind}`, (lua) => lua.results(id) + (object === undefined ? 0 : push(lua, object)))
}

function reportChange({kind, id}: SchemaChange): void {
  if (kind === 'space') report(kind, id, schema.spaces.get(id), pushSpaceAttributes)
  else if (kind === 'sequence') report(kind, id, schema.sequences.get(id), pushSequenceAttributes)
  else if (kind === 'function') report(kind, id, schema.functions.get(id), pushFunctionAttributes)
}

let isFollowing = false
let isCatchUpPlanned = false

/** Tells the Lua catalog of each object that there is, and from then on of every change. */
function follow(): number {
  if (isFollowing) return 0
  isFollowing = true
  for (const {def} of schema.spaces.values()) reportChange({kind: 'space', id: def.id})
  for (const {id} of schema.sequences.values()) reportChange({kind: 'sequence', id})
  for (const {id, exports} of schema.functions.values()) if (exports.lua) reportChange({kind: 'function', id})
  return 0
}

// A start changes each space once for each of its indexes. Unless Lua asks sooner, it hears only of the outcome.
schema.onChange((change) => {
  if (isFollowing) reportChange(change)
  else if (!isCatchUpPlanned) {
    isCatchUpPlanned = true
    queueMicrotask(follow)
  }
})

export default {
  system_space_ids: SystemSpace,
  schema_version: (lua: Lua) => lua.results(schema.version),
  follow,
}
