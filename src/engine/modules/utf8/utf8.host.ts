import {isUtf8} from 'node:buffer'
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'

const MAX_CODE_POINT = 0x10ffff

function checkUsage(isRight: boolean, usage: string): void {
  if (!isRight) throw new LuaError(`Usage: utf8.${usage}`)
}

/** The number of bytes of the character at `offset`, or 0 if they are not UTF-8. */
function characterSize(bytes: Buffer, offset: number): number {
  const lead = bytes[offset]!
  if (lead < 0x80) return 1
  const size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2
  return isUtf8(bytes.subarray(offset, offset + size)) ? size : 0
}

/** A byte that is not UTF-8 counts as a character. */
function skipCharacters(bytes: Buffer, start: number, count: number): number {
  let offset = start
  for (let left = count; left > 0 && offset < bytes.length; left--) offset += characterSize(bytes, offset) || 1
  return offset
}

/** A position counted from 1, where a negative one counts from the end. */
function fromStart(position: number, length: number): number {
  return position >= 0 ? position : Math.max(length + position + 1, 0)
}

function caseChanger(name: string, change: (text: string) => string): HostFunction {
  return (lua) => {
    checkUsage(lua.top === 1 && lua.isString(1), `${name}(<string>)`)
    return lua.results(change(lua.toText(1)))
  }
}

function classTest(name: string, pattern: RegExp): HostFunction {
  return (lua) => {
    checkUsage(lua.top === 1, `${name}(<string> or <one symbol code>)`)
    if (lua.type(1) !== LuaType.number) return lua.results(pattern.test(lua.checkText(1)))
    const code = lua.checkInteger(1)
    return lua.results(code >= 0 && code <= MAX_CODE_POINT && pattern.test(String.fromCodePoint(code)))
  }
}

function comparer(name: string, sensitivity: 'variant' | 'base'): HostFunction {
  let collator: Intl.Collator | undefined
  return (lua) => {
    checkUsage(lua.top === 2 && lua.isString(1) && lua.isString(2), `${name}(<string1>, <string2>)`)
    collator ??= new Intl.Collator('en', {sensitivity})
    return lua.results(collator.compare(lua.toText(1), lua.toText(2)))
  }
}

export default {
  upper: caseChanger('upper', (text) => text.toUpperCase()),
  lower: caseChanger('lower', (text) => text.toLowerCase()),
  isalpha: classTest('isalpha', /^\p{L}/u),
  isupper: classTest('isupper', /^\p{Lu}/u),
  islower: classTest('islower', /^\p{Ll}/u),
  isdigit: classTest('isdigit', /^\p{Nd}/u),
  cmp: comparer('cmp', 'variant'),
  casecmp: comparer('casecmp', 'base'),

  char(lua: Lua) {
    checkUsage(lua.top > 0, 'char(<char code>')
    const codes = Array.from({length: lua.top}, (_, offset) => lua.checkInteger(offset + 1))
    const wrong = codes.findIndex((code) => !(code >= 0 && code <= MAX_CODE_POINT))
    if (wrong >= 0) lua.argumentError(wrong + 1, 'value out of range')
    return lua.results(codes.map((code) => String.fromCodePoint(code)).join(''))
  },

  len(lua: Lua) {
    checkUsage(lua.top <= 3 && lua.isString(1), 'len(<string>, [i, [j]])')
    const bytes = lua.viewBytes(1)
    const first = fromStart(Math.trunc(lua.optNumber(2, 1)), bytes.length)
    const last = fromStart(Math.trunc(lua.optNumber(3, -1)), bytes.length)
    if (first < 1 || first > bytes.length + 1 || last > bytes.length) {
      return lua.results(undefined, 'position is out of string')
    }
    let count = 0
    for (let offset = first - 1; offset < last; count++) {
      const size = characterSize(bytes, offset)
      if (size === 0) return lua.results(undefined, offset + 1)
      offset += size
    }
    return lua.results(count)
  },

  next(lua: Lua) {
    checkUsage(lua.top <= 2 && lua.isString(1), 'next(<string>, [<byte offset>])')
    const bytes = lua.viewBytes(1)
    const offset = Math.max(fromStart(Math.trunc(lua.optNumber(2, 1)), bytes.length) - 1, 0)
    const size = offset < bytes.length ? characterSize(bytes, offset) : 0
    return size === 0 ? 0 : lua.results(offset + size + 1, bytes.toString('utf8', offset, offset + size).codePointAt(0))
  },

  sub(lua: Lua) {
    checkUsage(lua.top >= 2 && lua.top <= 3 && lua.isString(1), 'sub(<string>, [i, [j]])')
    const bytes = lua.viewBytes(1)
    const [from, to] = [lua.checkInteger(2), Math.trunc(lua.optNumber(3, -1))]
    let count = 0
    for (let offset = 0; offset < bytes.length; count++) offset = skipCharacters(bytes, offset, 1)
    const first = Math.max(fromStart(from, count), 1)
    const start = skipCharacters(bytes, 0, first - 1)
    return lua.results(bytes.subarray(start, skipCharacters(bytes, start, fromStart(to, count) - first + 1)))
  },
}
