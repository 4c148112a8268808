import type {Lua} from './lua.js'

/**
 * Compiles a user's Lua as LuaJIT would and pushes the function, or returns false and pushes "file:line: reason".
 * A chunk name is "@path" for a file.
 */
export function loadChunk(lua: Lua, source: Buffer, chunkName: string): boolean {
  const text = source.toString('latin1').replace(/^(\xef\xbb\xbf)?(#[^\r\n]*)?/, '')
  return lua.loadPlain(Buffer.from(text, 'latin1'), chunkName)
}
