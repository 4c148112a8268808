import {isUtf8} from 'node:buffer'
import type {TextBuffer} from './text-buffer.js'

export const SINGLE_QUOTE = 0x27
export const DOUBLE_QUOTE = 0x22
const BACKSLASH = 0x5c

/** Control characters, and the few others that YAML does not take as they are. */
const UNPRINTABLE = /\p{Cc}\u2028\u2029\ufeff\ufffe\uffff/u.source
const JSON_ESCAPED = new RegExp(`["\\\\${UNPRINTABLE}]`, 'gu')
const LUA_ESCAPED = new RegExp(`['\\\\${UNPRINTABLE}]`, 'gu')
const HAS_UNPRINTABLE = new RegExp(`[${UNPRINTABLE}]`, 'u')
const SHORT_ESCAPES: Record<string, string> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '"': '\\"',
  "'": "\\'",
  '\\': '\\\\',
}

const isContinuation = (byte: number) => (byte & 0xc0) === 0x80

/** The size of the character at `pos` if it is one of the common printable ones past ASCII, or else 0. */
function plainSequenceSize(bytes: Buffer, pos: number, end: number): number {
  const lead = bytes[pos]!
  if (lead >= 0xc3 && lead <= 0xdf) return pos + 1 < end && isContinuation(bytes[pos + 1]!) ? 2 : 0
  if (lead < 0xe3 || lead > 0xec || pos + 2 >= end) return 0
  return isContinuation(bytes[pos + 1]!) && isContinuation(bytes[pos + 2]!) ? 3 : 0
}

/** Copies a string between quotes if nothing in it can need an escape; otherwise writes nothing and returns false. */
export function copyIfPlain(out: TextBuffer, quote: number, bytes: Buffer, start: number, end: number): boolean {
  out.reserve(end - start + 2)
  const target = out.bytes
  let to = out.pos
  target[to++] = quote
  for (let pos = start; pos < end;) {
    const byte = bytes[pos]!
    if (byte < 0x7f) {
      if (byte < 0x20 || byte === quote || byte === BACKSLASH) return false
      target[to++] = byte
      pos++
    } else {
      const size = plainSequenceSize(bytes, pos, end)
      if (size === 0) return false
      for (const stop = pos + size; pos < stop;) target[to++] = bytes[pos++]!
    }
  }
  target[to++] = quote
  out.pos = to
  return true
}

/** A double-quoted string, valid in JSON and in YAML. */
export function quoteJson(text: string): string {
  const escape = (char: string) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  return `"${text.replace(JSON_ESCAPED, escape)}"`
}

export function quoteYaml(text: string): string {
  return HAS_UNPRINTABLE.test(text) ? quoteJson(text) : `'${text.replaceAll("'", "''")}'`
}

export function hexEscapes(bytes: Buffer): string {
  return bytes.toString('hex').replace(/../g, '\\x$&')
}

/** A single-quoted Lua string of any bytes. Text stays readable where the whole is valid UTF-8. */
export function quoteLua(bytes: Buffer): string {
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1'
  const escape = (char: string) => SHORT_ESCAPES[char] ?? hexEscapes(Buffer.from(char, encoding))
  return `'${bytes.toString(encoding).replace(encoding === 'utf8' ? LUA_ESCAPED : /[^ -&(-[\]-~]/g, escape)}'`
}

/** A name from the schema: bare if it is an identifier, and otherwise quoted. */
export function quoteName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : quoteLua(Buffer.from(name))
}
