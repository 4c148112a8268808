import {replaceEach} from '../../system/long-text.js'
import {LuaType} from '../c-api.js'
import {withFastPath} from '../kernel.js'
import {LuaError} from '../lua-error.js'
import type {Lua} from '../lua.js'
import {formatExponential, formatFixed, formatGeneral, isNegative} from '../number-text.js'

/** One "%..." of a format, and the plain text before it. */
interface Directive {
  text: string
  flags: string
  width: number
  precision: number | undefined
  conversion: string
}

const DIRECTIVE = /([^%]*)(?:%([-+ #0]*)(\d{0,2})(?:\.(\d{0,2}))?([^]?)|$)/g
const MAX_CACHED_FORMATS = 512
const parsedFormats = new Map<string, Directive[]>()

function parseFormat(format: string): Directive[] {
  let directives = parsedFormats.get(format)
  if (directives) return directives
  directives = [...format.matchAll(DIRECTIVE)].map(([whole, text = '', flags, width, precision, conversion]) => {
    if (flags !== undefined && !/[%cdiouxXeEfFgGaAspq]/.test(conversion!)) {
      throw new LuaError(`invalid option '${whole.slice(text.length)}' to 'format'`)
    }
    return {
      text,
      flags: flags ?? '',
      width: Number(width ?? 0),
      precision: precision === undefined ? undefined : Number(precision),
      conversion: conversion ?? '',
    }
  })
  if (parsedFormats.size >= MAX_CACHED_FORMATS) parsedFormats.clear()
  parsedFormats.set(format, directives)
  return directives
}

function pad(prefix: string, body: string, {flags, width}: Directive, mayPadWithZeros = false): string {
  if (width === 0) return prefix + body
  if (flags.includes('-')) return (prefix + body).padEnd(width)
  return mayPadWithZeros && flags.includes('0')
    ? prefix + body.padStart(width - prefix.length, '0')
    : (prefix + body).padStart(width)
}

function signOf(negative: boolean, flags: string): string {
  if (negative) return '-'
  return flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : ''
}

/** The 64 bits that the processor's conversion gives. */
function toMachineInteger(value: number, signed: boolean): number | bigint {
  const whole = Math.trunc(value) + 0
  if (Number.isSafeInteger(whole) && (signed || whole >= 0)) return whole
  const wide = whole >= -(2 ** 63) && whole < (signed ? 2 ** 63 : 2 ** 64) ? BigInt(whole) : -(2n ** 63n)
  return signed ? wide : BigInt.asUintN(64, wide)
}

function formatInteger(value: number, directive: Directive): string {
  const {conversion, flags, precision} = directive
  const signed = conversion === 'd' || conversion === 'i'
  const whole = toMachineInteger(value, signed)
  const radix = signed || conversion === 'u' ? 10 : conversion === 'o' ? 8 : 16
  const digits =
    precision === 0 && whole === 0 ? '' : (whole < 0 ? -whole : whole).toString(radix).padStart(precision ?? 0, '0')
  const marker = flags.includes('#') && whole !== 0 && radix !== 10 ? (radix === 8 ? '0' : '0x') : ''
  const text = pad(signed ? signOf(whole < 0, flags) : marker, digits, directive, precision === undefined)
  return conversion === 'X' ? text.toUpperCase() : text
}

function formatHexadecimal(size: number, precision: number | undefined): string {
  let exponent = size === 0 ? 0 : Math.floor(Math.log2(size))
  if (size !== 0 && size < 2 ** exponent) exponent--
  const step = 16 ** (precision ?? 13)
  const [whole = '', fraction = ''] = (Math.round((size / 2 ** exponent) * step) / step).toString(16).split('.')
  const digits = fraction.padEnd(precision ?? 0, '0')
  return `0x${whole}${digits && '.'}${digits}p${exponent < 0 ? '' : '+'}${exponent}`
}

function formatFinite(size: number, {conversion, flags, precision}: Directive): string {
  const style = conversion.toLowerCase()
  if (style === 'a') return formatHexadecimal(size, precision)
  const digits = precision ?? 6
  const alternate = flags.includes('#')
  const text =
    style === 'f'
      ? formatFixed(size, digits)
      : style === 'e'
        ? formatExponential(size, digits)
        : formatGeneral(size, digits, alternate)
  return alternate && !text.includes('.') ? text.replace(/e|$/, '.$&') : text
}

function formatDouble(value: number, directive: Directive): string {
  const isFinite = Number.isFinite(value)
  const body = isFinite ? formatFinite(Math.abs(value), directive) : Number.isNaN(value) ? 'nan' : 'inf'
  const text = pad(Number.isNaN(value) ? '' : signOf(isNegative(value), directive.flags), body, directive, isFinite)
  return directive.conversion < 'a' ? text.toUpperCase() : text
}

function quote(text: string): string {
  const escaped = replaceEach(text, /["\\]|[^ -~\x80-\xff]/g, (char, offset) => {
    if ('"\\\n'.includes(char)) return `\\${char}`
    return `\\${String(char.charCodeAt(0)).padStart(/\d/.test(text.charAt(offset + 1)) ? 3 : 0, '0')}`
  })
  return `"${escaped}"`
}

function textOf(lua: Lua, index: number): string {
  if (lua.isString(index)) return lua.toText(index, 'latin1')
  lua.pushAsText(index)
  lua.replace(index)
  return lua.toText(index, 'latin1')
}

function formatArgument(lua: Lua, index: number, directive: Directive): string {
  if (lua.type(index) === LuaType.none) lua.argumentError(index, 'no value')
  switch (directive.conversion) {
    case 's':
      return pad('', textOf(lua, index).slice(0, directive.precision), directive)
    case 'q':
      return quote(textOf(lua, index))
    case 'c':
      return pad('', String.fromCharCode(lua.checkNumber(index) & 0xff), directive)
    case 'p':
      return lua.toPointer(index) === 0 ? 'NULL' : `0x${lua.toPointer(index).toString(16).padStart(8, '0')}`
    default:
      return ('diouxX'.includes(directive.conversion) ? formatInteger : formatDouble)(lua.checkNumber(index), directive)
  }
}

export default {
  format(lua: Lua) {
    let result = ''
    let index = 1
    for (const directive of parseFormat(lua.checkText(1, 'latin1'))) {
      const {text, conversion} = directive
      result += text + (conversion === '' || conversion === '%' ? conversion : formatArgument(lua, ++index, directive))
    }
    lua.pushText(result, 'latin1')
    return 1
  },

  /** The kernel does the work, and comes here only with a value that cannot replace text. */
  gsub: withFastPath('gsub', (lua) => {
    throw new LuaError(`invalid replacement value (a ${lua.typeName(-1)})`)
  }),

  hex: (lua: Lua) => lua.results(lua.viewBytes(1).toString('hex')),
  from_hex: (lua: Lua) => lua.results(Buffer.from(lua.toText(1, 'latin1'), 'hex')),
}
