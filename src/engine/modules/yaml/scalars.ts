import {replaceEach} from '../../../system/long-text.js'
import type {Page} from './page.js'

export type ScalarStyle = 'plain' | 'single' | 'literal' | 'double'

export const LINE_BREAK = /[\n\r\u2028\u2029]/
const NEEDS_DOUBLE_QUOTES = /[^\n -~\xa0-\ud7ff\ue000-\ufffd]| [\n\u2028\u2029]/
const NOT_SINGLE = /[\n\u2028\u2029] /
const NOT_PLAIN = /^(?:---|\.\.\.|[#,[\]{}&*!|>'"%@` ]|[-?](?: |$))|:(?: |$)| #| $|[\n\u2028\u2029]/
const NEEDS_ESCAPE = /[^ !#-[\]-~\xa0-\u2027\u202a-\ud7ff\ue000-\ufffd]/
const SHORT_ESCAPES = new Map(
  [...'\0\x07\b\t\n\v\f\r\x1b"\\\u2028\u2029'.split('').entries()].map(([at, character]) => [
    character,
    '0abtnvfre"\\LP'.charAt(at),
  ]),
)

/** The wanted style if it can hold the text, or else the next safer one. */
function usableStyle(text: string, wanted: ScalarStyle, isKey: boolean): ScalarStyle {
  if (NEEDS_DOUBLE_QUOTES.test(text)) return 'double'
  if (wanted === 'literal') return text.endsWith(' ') ? 'double' : 'literal'
  if (wanted === 'plain' && !NOT_PLAIN.test(text) && !(isKey && text === '')) return 'plain'
  return NOT_SINGLE.test(text) ? 'double' : 'single'
}

/** Writes plain or single-quoted text, folding it at a lone space once the line is full. */
function writeFolded(page: Page, text: string, canFold: boolean): void {
  for (const {0: piece, index: at} of text.matchAll(/ +|[\n\u2028\u2029]+|[^ \n\u2028\u2029]+/g)) {
    if (piece === ' ' && canFold && page.isPastWidth && at > 0 && at < text.length - 1) page.newLine()
    else if (LINE_BREAK.test(piece)) {
      // A reader folds a single line break into a space, so there must be one more.
      page.lineBreak(piece.startsWith('\n') ? `\n${piece}` : piece)
      page.newLine()
    } else page.append(piece)
  }
}

function escape(character: string): string {
  const short = SHORT_ESCAPES.get(character)
  if (short !== undefined) return `\\${short}`
  const code = character.codePointAt(0)!
  const [prefix, width] = code <= 0xff ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8]
  return `\\${prefix}${code.toString(16).toUpperCase().padStart(width, '0')}`
}

function writeEscaped(page: Page, text: string, canFold: boolean): void {
  let at = 0
  for (const character of text) {
    const isGap = character === ' ' && at > 0 && at < text.length - 1 && text[at - 1] !== ' '
    if (isGap && canFold && page.isPastWidth) {
      page.newLine()
      if (text[at + 1] === ' ') page.append('\\')
    } else page.append(NEEDS_ESCAPE.test(character) ? escape(character) : character)
    at += character.length
  }
}

function writeLiteral(page: Page, text: string): void {
  const indentHint = text.startsWith(' ') || LINE_BREAK.test(text.charAt(0)) ? '2' : ''
  const chompHint = !LINE_BREAK.test(text.at(-1)!) ? '-' : LINE_BREAK.test(text.at(-2)!) ? '+' : ''
  page.word(`|${indentHint}${chompHint}`)
  page.lineBreak()
  for (const [piece] of text.matchAll(/[\n\u2028\u2029]|[^\n\u2028\u2029]+/g)) {
    if (LINE_BREAK.test(piece)) page.lineBreak(piece)
    else {
      page.newLine()
      page.append(piece)
    }
  }
}

/** `isKey` means a key on one line, which is never folded. */
export function writeScalar(page: Page, text: string, wanted: ScalarStyle, isKey: boolean): void {
  const style = usableStyle(text, wanted, isKey)
  if (style === 'literal') return writeLiteral(page, text)
  const quote = style === 'double' ? '"' : style === 'single' ? "'" : ''
  if (quote === '' && !text.includes(' ')) return text === '' ? page.append('') : page.word(text)
  page.word(quote)
  if (style === 'double') writeEscaped(page, text, !isKey)
  else writeFolded(page, style === 'single' ? replaceEach(text, /'/g, () => "''") : text, !isKey)
  page.append(quote)
}
