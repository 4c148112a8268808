import {itemsOf} from '../msgpack/items.js'
import {Writer} from '../msgpack/writer.js'
import {dataOf, type Client} from './client.js'
import {Key, RequestType} from './constants.js'

const NO_LIMIT = 2 ** 32 - 1
const ITERATOR_ALL = 2
const ITERATOR_GT = 6

/** The encoded tuples of a space, by a request that needs no right to execute. */
export async function selectAll(client: Client, spaceId: number): Promise<Buffer[]> {
  return itemsOf(await selectAfter(client, spaceId, undefined, NO_LIMIT))
}

/** The encoded array of the tuples that follow an encoded key in an ordered primary index; with no key, the first. */
export async function selectAfter(client: Client, spaceId: number, key: Buffer | undefined, limit: number) {
  const body = new Writer().mapLength(4).integer(Key.spaceId).integer(spaceId).integer(Key.limit).integer(limit)
  body
    .integer(Key.iterator)
    .integer(key ? ITERATOR_GT : ITERATOR_ALL)
    .integer(Key.key)
  if (key) body.raw(key)
  else body.arrayLength(0)
  return dataOf(await client.request(RequestType.select, body.view()))
}
