/**
 * Thrown by a host function, it raises `message` in Lua. As in Lua's `error`, `level` picks the position that is put
 * before it: 1 is the caller of the host function, 2 that one's caller, 0 none.
 */
export class LuaError extends Error {
  override name = 'LuaError'

  constructor(
    message: string,
    readonly level = 1,
  ) {
    super(message)
  }
}
