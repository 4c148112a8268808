import {LuaError} from './lua-error.js'

/**
 * Running out of native stack is fatal in two places: in WebAssembly with no JavaScript below it to catch the error,
 * and while V8 compiles a regular expression. This much is left for them.
 */
const SPARE_BYTES = 96 * 1024
const SLOT_BYTES = 8

/** Whether the native stack has this much room left, and some to spare. */
export function hasStack(sizeBytes = 0): boolean {
  try {
    // The arguments of a call are laid out on the stack.
    Reflect.apply(Boolean, undefined, new Array(Math.ceil((sizeBytes + SPARE_BYTES) / SLOT_BYTES)))
    return true
  } catch {
    return false
  }
}

export function requireStack(sizeBytes: number): void {
  if (!hasStack(sizeBytes)) throw new LuaError('stack overflow')
}
