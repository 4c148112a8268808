// By hand, because clients and tests compare the console's output with Tarantool's to the byte, line folding included.
import {Page} from './page.js'
import {LINE_BREAK, writeScalar, type ScalarStyle} from './scalars.js'

const MAX_SIMPLE_KEY_BYTES = 128

export interface Scalar {
  text: string
  style: ScalarStyle
  tag?: string
}

export interface Collection {
  isMap: boolean
  isFlow: boolean
  anchor: string | undefined
  /** For a map, keys and values in turn. */
  items: YamlNode[]
}

export type YamlNode = Scalar | Collection | {alias: string}

type Place = 'item' | 'key' | 'in map'

function isSimpleKey(node: YamlNode): boolean {
  if ('alias' in node) return true
  if ('items' in node) return node.items.length === 0
  return !LINE_BREAK.test(node.text) && Buffer.byteLength(node.text + (node.tag ?? '')) <= MAX_SIMPLE_KEY_BYTES
}

const deeper = (page: Page) => Math.max(page.indent, 0) + 2

function writeNode(page: Page, node: YamlNode, place: Place): void {
  if ('alias' in node) return page.word(`*${node.alias}`)
  if ('text' in node) {
    if (node.tag !== undefined) page.word(node.tag)
    return page.indented(deeper(page), () => writeScalar(page, node.text, node.style, place === 'key'))
  }
  if (node.anchor !== undefined) page.word(`&${node.anchor}`)
  if (node.isFlow || node.items.length === 0) return writeFlow(page, node)
  // A list under a key stands at the key's own indentation.
  const isUnderKey = !node.isMap && place === 'in map' && !page.isIndenting
  const indent = page.indent < 0 ? 0 : isUnderKey ? page.indent : page.indent + 2
  page.indented(indent, () => (node.isMap ? writeBlockMap : writeBlockList)(page, node.items))
}

function writeBlockList(page: Page, items: YamlNode[]): void {
  for (const item of items) {
    page.bullet('-')
    writeNode(page, item, 'item')
  }
}

function writeSimpleKey(page: Page, key: YamlNode): void {
  writeNode(page, key, 'key')
  page.append(':')
}

function writeBlockMap(page: Page, items: YamlNode[]): void {
  for (let at = 0; at < items.length; at += 2) {
    const key = items[at]!
    if (isSimpleKey(key)) {
      page.newLine()
      writeSimpleKey(page, key)
    } else {
      page.bullet('?')
      writeNode(page, key, 'in map')
      page.bullet(':')
    }
    writeNode(page, items[at + 1]!, 'in map')
  }
}

function writeFlowKey(page: Page, key: YamlNode): void {
  if (isSimpleKey(key)) return writeSimpleKey(page, key)
  page.word('?')
  writeNode(page, key, 'in map')
  if (page.isPastWidth) page.newLine()
  page.word(':')
}

function writeFlow(page: Page, {isMap, items}: Collection): void {
  page.open(isMap ? '{' : '[')
  page.indented(deeper(page), () => {
    for (let at = 0; at < items.length; at++) {
      if (at > 0) page.append(',')
      if (page.isPastWidth) page.newLine()
      if (isMap) writeFlowKey(page, items[at++]!)
      writeNode(page, items[at]!, 'item')
    }
  })
  page.append(isMap ? '}' : ']')
}

/** A node with no marks around it and no folding. */
export function layOutLine(root: YamlNode): Buffer {
  const page = new Page(Infinity)
  writeNode(page, root, 'item')
  return page.bytes
}

/** One document, from "---" to "...", after a line with a directive if there is one. */
export function layOutDocument(root: YamlNode, directive?: string): Buffer {
  const page = new Page()
  if (directive) page.lineBreak(directive)
  page.word('---')
  writeNode(page, root, 'item')
  page.newLine()
  page.append('...\n')
  return page.bytes
}
