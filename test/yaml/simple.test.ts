import fc from 'fast-check'
import {expect, test} from 'vitest'
import {isMap, isSeq, Scalar, stringify} from 'yaml'
import {parseDocuments} from '../../src/yaml/parse.js'
import {readSimpleYaml} from '../../src/yaml/simple.js'

const RUNS = {seed: 20, numRuns: 2000}

function simplified(node) {
  if (node === null) return ''
  expect([node.tag, node.anchor]).toEqual([undefined, undefined])
  if (isSeq(node)) return {kind: 'array', members: node.items.map(simplified)}
  if (isMap(node)) return {kind: 'map', members: node.items.flatMap(({key, value}) => [key, value].map(simplified))}
  return node.type === Scalar.PLAIN ? node.source : {quoted: node.source}
}

/** Checks the texts that the simple reader takes, and returns their share. */
function compareReaders(texts: fc.Arbitrary<string>): number {
  let taken = 0
  const agree = (text: string) => {
    const simple = readSimpleYaml(text)
    if (simple === undefined) return
    taken++
    expect(parseDocuments(Buffer.from(text)).documents.map(({contents}) => simplified(contents))).toEqual([simple])
  }
  fc.assert(fc.property(texts, agree), RUNS)
  return taken / RUNS.numRuns
}

const piece = fc.constantFrom(
  ...['a', 'b c', '-1', 'é', "'q''r'", '"s"', 'k: ', 'k:', '- ', '-', '\n', '\n ', '\n  ', ' ', ' # c', '---', '...'],
  ...'[]{},:#?&*!|>%\'"\\\t\r\u00a0\u2028'.split(''),
)
const word = fc.constantFrom('a', 'b c', '', '1', 'x:y', 'http://z/#w', "it's", '- d', 'да', 'p, q', null, true, -2.5)
const {tree} = fc.letrec((tie) => ({
  tree: fc.oneof(
    {maxDepth: 3},
    word,
    fc.array(tie('tree'), {maxLength: 3}),
    fc.dictionary(word.map(String), tie('tree'), {maxKeys: 3, noNullPrototype: true}),
  ),
}))
const style = fc.record({
  collectionStyle: fc.constantFrom('any', 'any', 'flow'),
  indent: fc.constantFrom(1, 2, 4),
  indentSeq: fc.boolean(),
  singleQuote: fc.boolean(),
  directives: fc.boolean(),
  nullStr: fc.constantFrom('', '~'),
  lineWidth: fc.constantFrom(20, 80),
})
const written = fc.tuple(tree, style).map(([value, options]) => stringify(value, options))

test('the simple YAML reader takes ordinary documents, and reads them as the full parser does', () => {
  expect(compareReaders(written)).toBeGreaterThan(0.6)
})

test('the simple YAML reader takes no damaged document that the full parser reads otherwise', () => {
  const damaged = fc
    .tuple(written, fc.nat(), fc.nat(2), fc.array(piece, {maxLength: 2}))
    .map(([text, at, cut, added]) => {
      const start = at % (text.length + 1)
      return text.slice(0, start) + added.join('') + text.slice(start + cut)
    })
  expect(compareReaders(damaged)).toBeGreaterThan(0.1)
  expect(compareReaders(fc.array(piece, {maxLength: 8}).map((pieces) => pieces.join('')))).toBeGreaterThan(0.02)
})
