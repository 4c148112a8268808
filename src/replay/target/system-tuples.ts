import type {Channel} from '../../console/channel.js'
import {dataOf, type Client} from '../../iproto/client.js'
import {Key, RequestType} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {encodeValue} from '../../msgpack/values.js'
import {Writer} from '../../msgpack/writer.js'

const NO_LIMIT = 2 ** 32 - 1
const ITERATOR_ALL = 2

const SELECT_ALL = `
if type(box.cfg) == 'function' then error('it has not called box.cfg yet', 0) end
if box.info.status == 'loading' then error('it is still loading', 0) end
return box.space[...]:select()`

function elementsOf(array: Buffer): Buffer[] {
  const cursor = new Cursor(array)
  return Array.from({length: cursor.readArrayLength()}, () => cursor.readRaw())
}

/** The encoded tuples of a space, by a request that needs no right to execute. */
export async function selectAll(client: Client, spaceId: number): Promise<Buffer[]> {
  const body = new Writer().mapLength(4).integer(Key.spaceId).integer(spaceId).integer(Key.limit).integer(NO_LIMIT)
  body.integer(Key.iterator).integer(ITERATOR_ALL).integer(Key.key).arrayLength(0)
  return elementsOf(dataOf(await client.request(RequestType.select, body.view())))
}

/** The encoded tuples of a system space, over either protocol. */
export async function readSystemSpace(channel: Channel, spaceId: number): Promise<Buffer[]> {
  if (channel.client) return selectAll(channel.client, spaceId)
  return elementsOf(elementsOf(await channel.eval(SELECT_ALL, encodeValue([spaceId])))[0]!)
}
