import {isUtf8} from 'node:buffer'
import {parseAllDocuments, type Document, type YAMLError} from 'yaml'
import {LuaError} from '../../../lua/lua-error.js'

const SETTINGS = {schema: 'failsafe', uniqueKeys: false, prettyErrors: false, resolveKnownTags: false}
const CUT_SHORT = /sufficiently indented|Missing closing/
const MAX_RETRIES = 1000
const INDENT = ' '.repeat(32)

const firstError = (documents: Document[]) => documents.find(({errors}) => errors.length > 0)?.errors[0]

/** The text with the line indented at which a bracketed or quoted value seemed to break off, if there is one. */
function withLineIndented(text: string, error: YAMLError): string | undefined {
  const blankCount = text.slice(error.pos[0]).search(/\S/)
  const [before, after] = [text.slice(0, error.pos[0] + blankCount), text.slice(error.pos[0] + blankCount)]
  if (!CUT_SHORT.test(error.message) || blankCount < 0 || !/\n *$/.test(before)) return undefined
  return before + INDENT + after
}

function describe(text: string, documents: Document[], error: YAMLError): string {
  const lines = text.slice(0, error.pos[0]).split('\n')
  const number = documents.findIndex(({errors}) => errors.includes(error)) + 1
  return `${error.message} at document: ${number}, line: ${lines.length}, column: ${lines.at(-1)!.length + 1}\n`
}

/** Like Tarantool, and unlike the standard, it lets a bracketed or quoted value go on at any indentation. */
export function parseDocuments(bytes: Buffer): Document.Parsed[] {
  if (!isUtf8(bytes)) throw new LuaError('invalid leading UTF-8 octet at document: 0\n', 0)
  let text: string | undefined = bytes.toString()
  let complaint = ''
  for (let attempt = 0; text !== undefined && attempt <= MAX_RETRIES; attempt++) {
    const documents = parseAllDocuments(text, SETTINGS)
    const error = firstError(documents)
    if (!error) return documents
    complaint ||= describe(text, documents, error)
    text = withLineIndented(text, error)
  }
  throw new LuaError(complaint, 0)
}
