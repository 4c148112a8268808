import {itemsOf} from '../msgpack/items.js'
import {Writer} from '../msgpack/writer.js'
import {dataOf, type Client} from './client.js'
import {Key, RequestType} from './constants.js'

const NO_LIMIT = 2 ** 32 - 1
const ITERATOR_ALL = 2

/** The encoded tuples of a space, by a request that needs no right to execute. */
export async function selectAll(client: Client, spaceId: number): Promise<Buffer[]> {
  const body = new Writer().mapLength(4).integer(Key.spaceId).integer(spaceId).integer(Key.limit).integer(NO_LIMIT)
  body.integer(Key.iterator).integer(ITERATOR_ALL).integer(Key.key).arrayLength(0)
  return itemsOf(dataOf(await client.request(RequestType.select, body.view())))
}
