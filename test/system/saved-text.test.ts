import {Readable} from 'node:stream'
import {buffer} from 'node:stream/consumers'
import {expect, test} from 'vitest'
import {decodeSavedStream, decodeSavedText} from '../../src/system/saved-text.js'

const TEXT = "x = 'zoë 😀'\r\n"
const wide = (text) => Buffer.from(text, 'utf16le')

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16 LE', wide(`\ufeff${TEXT}`)],
  ['UTF-16 BE', wide(`\ufeff${TEXT}`).swap16()],
  ['UTF-16 LE with no mark', wide(TEXT)],
  ['UTF-16 BE with no mark', wide(TEXT).swap16()],
])('%s gives the same text, whole or a byte at a time', async (_, bytes) => {
  expect(decodeSavedText(bytes, 'it').toString()).toBe(TEXT)
  const drip = Readable.from([...bytes].map((byte) => Buffer.of(byte)))
  expect((await buffer(decodeSavedStream(drip, 'it'))).toString()).toBe(TEXT)
})

test('bytes of a code page stay as they are, and broken UTF-16 is refused', () => {
  expect(decodeSavedText(Buffer.of(0x78, 0xe9), 'it')).toEqual(Buffer.of(0x78, 0xe9))
  expect(() => decodeSavedText(wide('\ufeffabc').subarray(0, -1), 'it')).toThrow('it starts as UTF-16')
})
