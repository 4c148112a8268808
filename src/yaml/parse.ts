import {Composer, Lexer, Parser, type CST, type Document, type YAMLError} from 'yaml'
import {hasStack} from '../lua/native-stack.js'
import {positionIn} from '../system/long-text.js'
import {MAX_DEPTH, withinHeap} from './limits.js'

const SETTINGS = {schema: 'failsafe', uniqueKeys: false, prettyErrors: false, resolveKnownTags: false}
const CUT_SHORT = /sufficiently indented|Missing closing/
const MAX_RETRIES = 1000
const MAX_BYTES = withinHeap(16 * 2 ** 20)
export const MAX_TOKENS = withinHeap(4_000_000)
/** What all the retries together may read. */
const MAX_RETRIED_BYTES = 32 * 2 ** 20
/** The parser's stack also holds the document and a scalar. */
const MAX_OPEN_NODES = MAX_DEPTH + 2
/** The native stack that the composer takes for a level of nesting. */
const STACK_BYTES_PER_LEVEL = 1400
const INDENT = ' '.repeat(32)

/** A mistake in the text, with its place, or a limit that the text passes. */
export class YamlError extends Error {
  constructor(
    message: string,
    readonly place?: {document: number; line: number; column: number},
  ) {
    super(message)
  }
}

const firstError = (documents: Document[]) => documents.find(({errors}) => errors.length > 0)?.errors[0]

/** The syntax trees of the documents, refused as soon as they pass a limit. */
function* syntaxTrees(text: string): Generator<CST.Token> {
  const parser = new Parser()
  let tokenCount = 0
  let deepest = 0
  for (const token of new Lexer().lex(text)) {
    if (++tokenCount > MAX_TOKENS) throw new YamlError(`YAML has more than ${MAX_TOKENS} tokens`)
    yield* parser.next(token)
    if (parser.stack.length <= deepest) continue
    deepest = parser.stack.length
    if (deepest > MAX_OPEN_NODES) throw new YamlError(`YAML is nested more than ${MAX_DEPTH} deep`)
    if (deepest % 16 === 0 && !hasStack(deepest * STACK_BYTES_PER_LEVEL)) throw new YamlError('stack overflow')
  }
  yield* parser.end()
}

function parseAll(text: string): Document.Parsed[] {
  // The composer makes an Error of every mistake, and their stacks would cost far more than the text.
  const {stackTraceLimit} = Error
  Error.stackTraceLimit = 0
  try {
    return [...new Composer(SETTINGS).compose(syntaxTrees(text))]
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

/** The text with the line indented at which a bracketed or quoted value seemed to break off, if there is one. */
function withLineIndented(text: string, error: YAMLError): string | undefined {
  const blankCount = text.slice(error.pos[0]).search(/\S/)
  const [before, after] = [text.slice(0, error.pos[0] + blankCount), text.slice(error.pos[0] + blankCount)]
  if (!CUT_SHORT.test(error.message) || blankCount < 0 || !/\n *$/.test(before)) return undefined
  return before + INDENT + after
}

function describe(text: string, documents: Document[], error: YAMLError): YamlError {
  const document = documents.findIndex(({errors}) => errors.includes(error)) + 1
  return new YamlError(error.message, {document, ...positionIn(text, error.pos[0])})
}

/**
 * Like Tarantool, and unlike the standard, it lets a bracketed or quoted value go on at any indentation. Such lines are
 * indented in the `text` that it returns, to which the nodes' offsets refer.
 */
export function parseDocuments(bytes: Buffer): {documents: Document.Parsed[]; text: string} {
  if (bytes.length > MAX_BYTES) throw new YamlError(`YAML is longer than ${MAX_BYTES} bytes`)
  let text = bytes.toString()
  let complaint: YamlError | undefined
  const retries = Math.min(MAX_RETRIES, MAX_RETRIED_BYTES / bytes.length)
  for (let attempt = 0; ; attempt++) {
    const documents = parseAll(text)
    const error = firstError(documents)
    if (!error) return {documents, text}
    complaint ??= describe(text, documents, error)
    const indented = withLineIndented(text, error)
    if (indented === undefined || attempt >= retries) throw complaint
    text = indented
  }
}
