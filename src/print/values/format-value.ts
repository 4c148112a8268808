import {skipValues} from '../../msgpack/skip.js'
import {TextBuffer} from '../text/text-buffer.js'
import {LuaValues} from './lua-values.js'
import {ReadableValues} from './readable-values.js'
import {TaggedValues} from './tagged-values.js'

const WRITERS = {
  json: (out: TextBuffer) => new TaggedValues(out, {syntax: 'json'}),
  yaml: (out: TextBuffer) => new TaggedValues(out, {syntax: 'yaml'}),
  lua: (out: TextBuffer) => new LuaValues(out),
  readable: (out: TextBuffer) => new ReadableValues(out),
}

/** One MessagePack value as one line of text. Throws MsgpackError or LimitError. */
export function formatValue(encoded: Buffer, notation: keyof typeof WRITERS): string {
  skipValues(encoded, 0, encoded.length)
  const out = new TextBuffer()
  WRITERS[notation](out).write(encoded)
  return out.takeText()
}
