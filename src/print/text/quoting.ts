import {isUtf8} from 'node:buffer'
import {dataViewOf} from '../../msgpack/data-view.js'
import {replaceEach} from '../../system/long-text.js'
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
function plainSequenceSize(source: DataView, pos: number, end: number): number {
  const lead = source.getUint8(pos)
  if (lead >= 0xc3 && lead <= 0xdf) return pos + 1 < end && isContinuation(source.getUint8(pos + 1)) ? 2 : 0
  if (lead < 0xe3 || lead > 0xec || pos + 2 >= end) return 0
  return isContinuation(source.getUint8(pos + 1)) && isContinuation(source.getUint8(pos + 2)) ? 3 : 0
}

/** Puts a string between quotes if nothing in it can need an escape; otherwise returns -1. */
export function putPlainString(
  words: DataView,
  at: number,
  quote: number,
  source: DataView,
  start: number,
  end: number,
): number {
  let to = at
  words.setUint8(to++, quote)
  for (let pos = start; pos < end;) {
    const byte = source.getUint8(pos)
    if (byte < 0x7f) {
      if (byte < 0x20 || byte === quote || byte === BACKSLASH) return -1
      words.setUint8(to++, byte)
      pos++
    } else {
      const size = plainSequenceSize(source, pos, end)
      if (size === 0) return -1
      for (const stop = pos + size; pos < stop;) words.setUint8(to++, source.getUint8(pos++))
    }
  }
  words.setUint8(to, quote)
  return to + 1
}

/** As `putPlainString`; returns whether it wrote the string. */
export function copyIfPlain(out: TextBuffer, quote: number, bytes: Buffer, start: number, end: number): boolean {
  const to = putPlainString(out.room(end - start + 2), out.pos, quote, dataViewOf(bytes), start, end)
  if (to >= 0) out.pos = to
  return to >= 0
}

const jsonEscape = (char: string) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`

/** A double-quoted string, valid in JSON and in YAML. */
export function quoteJson(text: string): string {
  return `"${replaceEach(text, JSON_ESCAPED, jsonEscape)}"`
}

export function quoteYaml(text: string): string {
  return HAS_UNPRINTABLE.test(text) ? quoteJson(text) : `'${replaceEach(text, /'/g, () => "''")}'`
}

export function hexEscapes(bytes: Buffer): string {
  return bytes.toString('hex').replace(/../g, '\\x$&')
}

/** A single-quoted Lua string of any bytes. Text stays readable where the whole is valid UTF-8. */
export function quoteLua(bytes: Buffer): string {
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1'
  const escape = (char: string) => SHORT_ESCAPES[char] ?? hexEscapes(Buffer.from(char, encoding))
  return `'${replaceEach(bytes.toString(encoding), encoding === 'utf8' ? LUA_ESCAPED : /[^ -&(-[\]-~]/g, escape)}'`
}

/** A name from the schema: bare if it is an identifier, and otherwise quoted. */
export function quoteName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : quoteLua(Buffer.from(name))
}
