import type {Lua} from './lua.js'
import {rewordSyntaxError} from './messages.js'
import {COMMENT_OR_STRING} from './tokens.js'

const PRECOMPILED_MARK = 0x1b
const LUAJIT_BYTECODE = '\x1bLJ'

/** Lua 5.4's own operators are hidden behind bytes that start no token, so that they are the errors that LuaJIT finds. */
const HIDDEN_SYMBOLS = '&|~<'
const FIRST_HIDING_BYTE = 0x1c

/** Finds what differs between the dialects. Strings and comments match only so as to be stepped over. */
const TOKENS = new RegExp(
  [
    COMMENT_OR_STRING,
    String.raw`(?<!\w)((?:0x[\da-f]+|0b[01]+|\d+)(?:ull|ll|llu))(?![\w.])`,
    String.raw`(//|<<|>>)|([&|]|~(?!=)|<(?=\s*(?:const|close)\s*>\s*=))`,
  ].join('|'),
  'gi',
)

function translateToken(
  token: string,
  _level?: string,
  wideInteger?: string,
  doubled?: string,
  symbol?: string,
): string {
  // Scripts cannot write `~`, so the string metatable is free to give it this meaning.
  if (wideInteger) return `(~"${wideInteger}")`
  if (doubled) return `${doubled[0]!} ${doubled[1]!}`
  return symbol ? String.fromCharCode(FIRST_HIDING_BYTE + HIDDEN_SYMBOLS.indexOf(symbol)) : token
}

/** Rewrites LuaJIT source as Lua 5.4, line for line. */
function translate(source: Buffer): Buffer {
  const text = source.toString('latin1').replace(/^(\xef\xbb\xbf)?(#[^\r\n]*)?/, '')
  return Buffer.from(text.replace(TOKENS, translateToken), 'latin1')
}

function revealSymbols(message: string): string {
  return message.replace(/near '<\\(\d+)>'$/, (whole, byte: string) => {
    const symbol = HIDDEN_SYMBOLS[Number(byte) - FIRST_HIDING_BYTE]
    return symbol ? `near '${symbol}'` : whole
  })
}

/**
 * Compiles a user's Lua as LuaJIT would and pushes the function, or returns false and pushes "file:line: reason".
 * A chunk name is "@path" for a file.
 */
export function loadChunk(lua: Lua, source: Buffer, chunkName: string): boolean {
  if (source.toString('latin1', 0, LUAJIT_BYTECODE.length) === LUAJIT_BYTECODE) {
    lua.pushText('the bundled engine cannot load LuaJIT bytecode: load the source, or use --engine tarantool')
    return false
  }
  if (lua.loadPlain(source[0] === PRECOMPILED_MARK ? source : translate(source), chunkName)) return true
  const message = lua.toText(-1, 'latin1')
  lua.pop()
  lua.pushText(rewordSyntaxError(revealSymbols(message)), 'latin1')
  return false
}
