import {messageOf} from '../errors/ctl-error.js'
import {explainRuntimeLimit} from '../system/long-text.js'
import {ALL_RESULTS, LuaType, Status} from './c-api.js'
import {FunctionPointer} from './layout.js'
import {LuaError} from './lua-error.js'
import {rewordRuntimeError} from './messages.js'
import {Stack} from './stack.js'
import {c, callbacks, heapWords, internedCString, isUnwinding} from './vm.js'

/** Reads its arguments from the stack, pushes its results and returns their count. What it throws is raised in Lua. */
export type HostFunction = (lua: Lua) => number

/** What `Lua.push` takes: undefined is nil, and null is `box.NULL`. */
export type Pushable =
  | undefined
  | null
  | boolean
  | number
  | string
  | Uint8Array
  | HostFunction
  | readonly Pushable[]
  | {readonly [key: string]: Pushable}

/** In place of a result count: suspend the thread. */
export const YIELD = -1
/** In place of a result count: raise the value at the top. */
export const RAISE = -2

export const TYPE_NAMES = ['nil', 'boolean', 'cdata', 'number', 'string', 'table', 'function', 'userdata', 'thread']

/** One Lua thread: its stack, and the calls and checks that host functions need. */
export class Lua extends Stack {
  /** What Lua's `type` says, or "no value". */
  typeName(index: number): string {
    const header = this.userdataAddress(index)
    if (header !== 0 && heapWords[header >> 2]! < 0) return 'cdata'
    return TYPE_NAMES[this.type(index)] ?? 'no value'
  }

  /** Raises "bad argument #1 to 'f' (message)". */
  argumentError(index: number, message: string): never {
    this.pushText(message)
    return c.luaL_argerror(this.L, index, this.stringAddress(-1))
  }

  /** Raises "bad argument #1 to 'f' (string expected, got nil)". */
  typeError(index: number, expected: string): never {
    return this.argumentError(index, `${expected} expected, got ${this.typeName(index)}`)
  }

  checkType(index: number, type: LuaType): void {
    if (this.type(index) !== type) this.typeError(index, TYPE_NAMES[type]!)
  }

  /** True for a number, or a string that reads as one. */
  isNumber(index: number): boolean {
    return this.type(index) === LuaType.number || c.lua_isnumber(this.L, index) !== 0
  }

  checkNumber(index: number): number {
    if (!this.isNumber(index)) this.typeError(index, 'number')
    return this.toNumber(index)
  }

  /** A number without its fraction, as LuaJIT reads an integer argument. */
  checkInteger(index: number): number {
    return Math.trunc(this.checkNumber(index))
  }

  optNumber<T>(index: number, fallback: T): number | T {
    return this.isNil(index) ? fallback : this.checkNumber(index)
  }

  /** True for a string or a number, which Lua takes in a string's place. */
  isString(index: number): boolean {
    const type = this.type(index)
    return type === LuaType.string || type === LuaType.number
  }

  checkText(index: number, encoding?: 'utf8' | 'latin1'): string {
    if (!this.isString(index)) this.typeError(index, 'string')
    return this.toText(index, encoding)
  }

  optText<T>(index: number, fallback: T): string | T {
    return this.isNil(index) ? fallback : this.checkText(index)
  }

  /** A string argument in place: copy it to keep it after the host function returns. */
  checkBytes(index: number): Buffer {
    if (!this.isString(index)) this.typeError(index, 'string')
    return this.viewBytes(index)
  }

  /** Pushes what `tostring` gives. */
  pushAsText(index: number): void {
    c.luaL_tolstring(this.L, index, 0)
  }

  /** What `tostring` gives, such as the text of an error. It never raises. */
  describe(index: number): string {
    const value = this.absolute(index)
    this.pushFunction(toStringOfArgument)
    this.pushCopy(value)
    const text = this.pcall(1, 1) ? this.toText(-1) : `a ${this.typeName(value)} value`
    this.pop()
    return text
  }

  /** Each distinct function is kept for ever, so push functions of modules, not fresh closures. */
  pushFunction(fn: HostFunction): void {
    let id = hostFunctionIds.get(fn)
    if (id === undefined) hostFunctionIds.set(fn, (id = hostFunctions.push(fn) - 1))
    c.lua_pushlightuserdata(this.L, id)
    c.lua_pushcclosure(this.L, fastPaths.get(fn) ?? FunctionPointer.hostFunction, 1)
  }

  /** Pushes a JavaScript value, arrays and objects as tables. */
  push(value: Pushable): void {
    if (value === undefined) this.pushNil()
    else if (value === null) this.pushNull()
    else if (typeof value === 'number') this.pushNumber(value)
    else if (typeof value === 'string') this.pushText(value)
    else if (typeof value === 'boolean') this.pushBoolean(value)
    else if (typeof value === 'function') this.pushFunction(value)
    else if (value instanceof Uint8Array) this.pushBytes(value)
    else this.pushTable(value)
  }

  /** Pushes the values and counts them: `return lua.results(undefined, 'not found')`. */
  results(...values: Pushable[]): number {
    for (const value of values) this.push(value)
    return values.length
  }

  /** Calls the function below its arguments, which may not yield. An error passes on to the Lua caller. */
  call(argCount: number, resultCount = ALL_RESULTS): void {
    c.lua_callk(this.L, argCount, resultCount, 0, 0)
  }

  /** As `call`, but after an error it returns false, with the error at the top. */
  pcall(argCount: number, resultCount = ALL_RESULTS): boolean {
    return c.lua_pcallk(this.L, argCount, resultCount, 0, 0, 0) === Status.ok
  }

  /** Compiles the project's own Lua and pushes the function, or returns false and pushes the message. */
  loadPlain(source: string | Uint8Array, chunkName: string): boolean {
    this.push(source)
    this.pushText(chunkName)
    const name = this.stringAddress(-1)
    const status = c.luaL_loadbufferx(this.L, this.stringAddress(-2), this.lastLength, name, internedCString('bt'))
    this.replace(-3)
    this.pop()
    return status === Status.ok
  }

  /** "file:line: " of the Lua function `level` calls up, or "". */
  where(level: number): string {
    c.luaL_where(this.L, level)
    const position = this.toText(-1)
    this.pop()
    return position
  }

  /** Pushes the Lua error that stands for something that JavaScript threw. */
  pushThrown(thrown: unknown): void {
    this.reserve(4)
    if (errorTranslators.some((translate) => translate(this, thrown))) return
    const level = thrown instanceof LuaError ? thrown.level : 1
    this.pushText((level > 0 ? this.where(level) : '') + (explainRuntimeLimit(thrown) ?? messageOf(thrown)))
  }

  private pushTable(table: readonly Pushable[] | Readonly<Record<string, Pushable>>): void {
    this.reserve(4)
    this.newTable()
    const isList = Array.isArray(table)
    for (const [key, value] of Object.entries<Pushable>(table)) {
      this.push(isList ? Number(key) + 1 : key)
      this.push(value)
      this.rawSet(-3)
    }
  }
}

function toStringOfArgument(lua: Lua): number {
  lua.pushAsText(1)
  return 1
}

/** Pushes the Lua value for an exception of its own kind and returns true, or returns false. */
export type ErrorTranslator = (lua: Lua, thrown: unknown) => boolean
const errorTranslators: ErrorTranslator[] = []

export function addErrorTranslator(translate: ErrorTranslator): void {
  errorTranslators.push(translate)
}

/** Number 0 finishes a function that yielded. */
const hostFunctions: HostFunction[] = [() => 0]
const hostFunctionIds = new Map<HostFunction, number>()
/** Pointers to the functions that stand in front of some host functions: see `withFastPath`. */
export const fastPaths = new Map<HostFunction, number>()

/** Sets what finishes a host function that returned YIELD, once its thread is resumed. */
export function setYieldContinuation(continuation: HostFunction): void {
  hostFunctions[0] = continuation
}

/** Well short of the end of the native stack, where the VM could be stopped halfway through a change. */
const MAX_NESTED_HOST_CALLS = 200
let nestedHostCalls = 0

callbacks.call = (L, functionId) => {
  const lua = new Lua(L)
  try {
    if (++nestedHostCalls > MAX_NESTED_HOST_CALLS) throw new LuaError('stack overflow')
    return hostFunctions[functionId]!(lua)
  } catch (thrown) {
    if (isUnwinding(thrown)) throw thrown
    lua.pushThrown(thrown)
    return RAISE
  } finally {
    nestedHostCalls--
  }
}

callbacks.rewordError = (L) => {
  const lua = new Lua(L)
  const message = rewordRuntimeError(lua.toText(-1, 'latin1'))
  lua.pop()
  lua.pushText(message, 'latin1')
}
