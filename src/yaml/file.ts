import {isUtf8} from 'node:buffer'
import {readFileSync} from 'node:fs'
import {attempting} from '../errors/system-error.js'
import {positionIn} from '../system/long-text.js'
import {decodeSavedText} from '../system/saved-text.js'
import {formatPlace, plainValue, type Node, type Value} from './node.js'
import {parseDocuments, YamlError} from './parse.js'
import {ProblemsError, type Problem} from './problem.js'
import {buildTree, type Dialect} from './tree.js'

const USE_SPACES = 'indent with spaces only'
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f]/

function refuse(where: string, message: string, advice: string): never {
  throw new ProblemsError([{where, message, advice}])
}

function decode(saved: Buffer, path: string): string {
  const bytes = decodeSavedText(saved, path)
  const text = bytes.toString().replace(/\r\n?/g, '\n')
  const at = (offset: number) => formatPlace({path, ...positionIn(text, offset)})
  if (!isUtf8(bytes)) refuse(at(text.indexOf('\ufffd')), 'this character is not UTF-8', 'save the file as UTF-8')
  const control = text.search(CONTROL)
  if (control >= 0) refuse(at(control), 'YAML cannot hold this control character', 'remove it')
  return text
}

function parse(text: string, path: string) {
  try {
    return parseDocuments(Buffer.from(text))
  } catch (error) {
    if (!(error instanceof YamlError)) throw error
    if (!error.place) refuse(path, error.message, 'check that this is the right file')
    const {line} = error.place
    const where = formatPlace({path, ...error.place})
    const source = text.split('\n', line)[line - 1] ?? ''
    if (/^ *\t/.test(source)) refuse(where, 'this line is indented with a tab, which YAML forbids', USE_SPACES)
    if (source.includes('\u00a0')) refuse(where, 'this line has a no-break space', 'type a plain space in its place')
    if (source.startsWith('```')) refuse(where, 'this line is a Markdown fence', 'remove it')
    const advice = /[:-] +\{\{/.test(source)
      ? 'put quotes around a value that starts with {{'
      : 'check the indentation, quotes and brackets here and on the line above'
    refuse(where, `not valid YAML: ${error.message}`, advice)
  }
}

/**
 * Reads a YAML file as editors save it. An empty one has no root. What leaves the meaning in doubt, such as a repeated
 * key, is read as Tarantool reads it and comes back as a problem; what cannot be read throws a ProblemsError.
 */
export function readYamlTree(path: string, dialect: Dialect): {root: Node | undefined; problems: Problem[]} {
  const saved = attempting(`read ${path}`, () => readFileSync(path))
  const {documents, text} = parse(decode(saved, path), path)
  const tree = buildTree(documents, {path, text, dialect})
  if (dialect === 'tarantool' && saved.subarray(0, 2).includes(0)) {
    const message = 'the file is UTF-16 with no byte-order mark, which Tarantool does not read'
    tree.problems.unshift({where: path, message, advice: 'save it as UTF-8'})
  }
  return tree
}

/** A file in standard YAML, such as tt.yaml, as a plain value: null if it is empty. Throws at any problem. */
export function readYamlFile(path: string): Value {
  const {root, problems} = readYamlTree(path, 'standard')
  if (problems.length > 0) throw new ProblemsError(problems)
  return root ? plainValue(root) : null
}
