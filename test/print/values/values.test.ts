import fc from 'fast-check'
import {expect, test} from 'vitest'
import {parse as parseYaml} from 'yaml'
import {Writer} from '../../../src/msgpack/writer.js'
import {plainDoubleText, putDouble, putMicrosecondTime} from '../../../src/print/text/double-text.js'
import {putDigits} from '../../../src/print/text/put-text.js'
import {TextBuffer} from '../../../src/print/text/text-buffer.js'
import {formatValue} from '../../../src/print/values/format-value.js'
import {ReadableValues} from '../../../src/print/values/readable-values.js'
import {TaggedValues} from '../../../src/print/values/tagged-values.js'
import {anyValue, double, rawString, text} from '../../support/any-value.js'
import {hex, pack, packMap} from '../../support/log-files.js'
import {seededRandom} from '../../support/workload.js'

const rounds = Number(process.env.CTL_TEST_ROUNDS ?? 100)
const seeded = {seed: 4, numRuns: rounds * 3}
const scratch = Buffer.alloc(64)
const words = new DataView(scratch.buffer, scratch.byteOffset, 64)
const put = (write, value) => scratch.toString('latin1', 0, write(words, 0, value))

test('numbers are written as JavaScript writes them', () => {
  const random = seededRandom(4)
  const fraction = () => (random(2 ** 26) * 2 ** 27 + random(2 ** 27)) / 2 ** 53
  const near = (value) => value * (1 + (random(9) - 4) * Number.EPSILON)
  for (let round = 0; round < rounds * 200; round++) {
    const time = 1.7e9 + fraction() * 1e8
    const doubles = [
      time,
      -fraction() * 10 ** random(12),
      near(random(1e6) / 10 ** random(8)),
      near(2 ** (random(40) - 6)),
    ]
    for (const value of doubles) if (put(putDouble, value) !== plainDoubleText(value)) expect.fail(`double ${value}`)
    if (put(putMicrosecondTime, time) !== time.toFixed(6)) expect.fail(`time ${time}`)
    const integers = [Math.floor(fraction() * 2 ** random(54)), 10 ** random(16) - random(2), 2 ** 53 - 1 - random(1e9)]
    for (const value of integers) if (put(putDigits, value) !== String(value)) expect.fail(`integer ${value}`)
  }
  expect(put(putMicrosecondTime, 1.9999999)).toBe('2.000000')
})

/** Encodes what a parser made of the output, following the documented tags. */
function encodeParsed(value): Buffer {
  if (typeof value === 'bigint') return new Writer().integer(value).take()
  if (typeof value === 'number') return double(value)
  if (Array.isArray(value)) return pack(value.map(encodeParsed))
  if (!(value instanceof Map)) return pack(value)
  const bytesOf = (key) => Buffer.from(value.get(key), 'base64')
  if (value.has('$base64')) return rawString(bytesOf('$base64'))
  if (value.has('$binary')) return new Writer().binary(bytesOf('$binary')).take()
  if (value.has('$ext')) return new Writer().extension(Number(value.get('$ext')), bytesOf('data')).take()
  if (value.has('$double')) return double({nan: NaN, inf: Infinity, '-inf': -Infinity}[value.get('$double')])
  return packMap((value.get('$map') ?? [...value]).map((pair) => pair.map(encodeParsed)))
}

test.each(['json', 'yaml'])('%s is valid, and gives back the stored bytes', (notation) => {
  fc.assert(
    fc.property(anyValue, (encoded) => {
      const printed = formatValue(encoded, notation)
      if (notation === 'json') JSON.parse(printed)
      // JSON is YAML, and this parser keeps large integers and the order of keys.
      const parsed = parseYaml(printed, {intAsBigInt: true, mapAsMap: true})
      expect(encodeParsed(parsed).toString('hex')).toBe(encoded.toString('hex'))
    }),
    seeded,
  )
})

test('no notation lets a control character through', () => {
  fc.assert(
    fc.property(anyValue, fc.constantFrom('json', 'yaml', 'lua', 'readable'), (encoded, notation) => {
      expect(formatValue(encoded, notation)).not.toMatch(/[\p{Cc}\u2028\u2029]/u)
    }),
    seeded,
  )
})

test('the short path writes what the general one does', () => {
  const out = new TextBuffer(4096)
  const writers = [new ReadableValues(out), ...['json', 'yaml'].map((syntax) => new TaggedValues(out, {syntax}))]
  const {usual} = fc.letrec((tie) => ({
    usual: fc.oneof(
      {maxDepth: 10},
      fc.nat(),
      fc.double(),
      text,
      fc.array(tie('usual'), {maxLength: 3}),
      fc.dictionary(fc.string({maxLength: 2}), tie('usual'), {maxKeys: 3}),
    ),
  }))
  fc.assert(
    fc.property(fc.oneof(anyValue, usual.map(pack)), (encoded) => {
      for (const writer of writers) {
        expect([writer.writeTop(encoded, 0), out.takeText()]).toEqual([writer.write(encoded, 0), out.takeText()])
      }
    }),
    seeded,
  )
})

test.each([
  ['cb3ff0000000000000', '1.0', '1.0'],
  ['cb8000000000000000', '-0.0', '-0.0'],
  ['cb444b1ae4d6e2ef50', '1.0e+21', '1.0e+21'],
  ['ca3fc00000', '1.5', '1.5'],
  ['cfffffffffffffffff', '18446744073709551615', '18446744073709551615'],
  ['a361ff1b', '{"$base64":"Yf8b"}', String.raw`'a\xff\x1b'`],
  ['c4020001', '{"$binary":"AAE="}', "x'0001'"],
  ['810102', '{"$map":[[1,2]]}', '{1: 2}'],
  ['d6010201234d', '{"$decimal":"-12.34"}', "decimal('-12.34')"],
  ['c7030103010c', '{"$decimal":"0.010"}', "decimal('0.010')"],
  ['d501fd1c', '{"$decimal":"1E+3"}', "decimal('1E+3')"],
  ['d50100ff', '{"$ext":1,"data":"AP8="}', "ext(1, x'00ff')"],
  ['d70400f1536500000000', '{"$datetime":"2023-11-14T22:13:20Z"}', "datetime('2023-11-14T22:13:20Z')"],
  [
    'd80400f153650000000015cd5b07b400b303',
    '{"$datetime":"2023-11-15T01:13:20.123456789+03:00[tzindex=947]"}',
    undefined,
  ],
  ['d704ffffffffffffffff', '{"$datetime":"1969-12-31T23:59:59Z"}', undefined],
  ['d7048041f4ff3a000000', '{"$datetime":"10000-01-01T00:00:00Z"}', undefined],
  ['c7070603000103fe0801', '{"$interval":{"year":1,"day":-2,"adjust":"none"}}', undefined],
  ['c70c038100918300a14503a16d0520', '{"$error":[{"type":"E","message":"m","code":32}]}', undefined],
])('%s is %s', (bytes, json, readable) => {
  const encoded = hex(bytes)
  expect(formatValue(encoded, 'json')).toBe(json)
  if (readable) expect(formatValue(encoded, 'readable')).toBe(readable)
})
