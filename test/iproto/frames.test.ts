import fc from 'fast-check'
import {expect, test} from 'vitest'
import {FrameReader} from '../../src/iproto/frames.js'
import {Writer} from '../../src/msgpack/writer.js'

test('frames come out whole however the stream is cut', () => {
  const payloads = fc.array(fc.uint8Array({maxLength: 400, size: 'max'}))
  fc.assert(
    fc.property(payloads, fc.integer({min: 1, max: 700}), (sent, chunkBytes) => {
      const stream = sent.reduce((out, payload) => out.integer(payload.length).raw(payload), new Writer()).take()
      const reader = new FrameReader()
      const received = []
      for (let at = 0; at < stream.length; at += chunkBytes) {
        reader.push(stream.subarray(at, at + chunkBytes))
        while (reader.next()) received.push(reader.bytes.toString('hex', reader.start, reader.end))
      }
      expect(received).toEqual(sent.map((payload) => Buffer.from(payload).toString('hex')))
    }),
    {seed: 1},
  )
})

test.each([
  ['a1', /packet length/],
  ['cf0000010000000000', /too big/],
])('the length %s is refused at once', (hex, message) => {
  const reader = new FrameReader()
  reader.push(Buffer.from(hex, 'hex'))
  expect(() => reader.next()).toThrow(message)
})
