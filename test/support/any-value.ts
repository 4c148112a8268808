import fc from 'fast-check'
import {Writer} from '../../src/msgpack/writer.js'
import {pack, packMap} from './log-files.js'

export const rawString = (bytes) => new Writer().string(bytes).take()
export const double = (value) => new Writer().double(value).take()
export const text = fc.oneof(
  fc.string(),
  fc.string({unit: 'binary'}),
  fc.constantFrom('$map', "it's", 'привет', '日本', '\x9b', '<<'),
)

/** Any MessagePack value, encoded. */
export const {value: anyValue} = fc.letrec((tie) => ({
  value: fc.oneof(
    {maxDepth: 10, depthSize: 'medium'},
    fc.oneof(fc.nat(), fc.integer(), fc.boolean(), fc.constant(null)).map(pack),
    fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map((value) => new Writer().integer(value).take()),
    fc.double().map(double),
    text.map(pack),
    fc.uint8Array().chain((bytes) => fc.constantFrom(rawString(bytes), new Writer().binary(bytes).take())),
    fc.uint8Array().map((bytes) => new Writer().extension(42, bytes).take()),
    fc.array(tie('value'), {maxLength: 4}).map(pack),
    fc
      .array(fc.tuple(fc.oneof(text.map(pack), fc.constantFrom('a', 'b'), tie('value')), tie('value')), {maxLength: 3})
      .map(packMap),
  ),
}))
