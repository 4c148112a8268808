import type {Channel} from '../../console/channel.js'
import {selectAll} from '../../iproto/select.js'
import {itemsOf} from '../../msgpack/items.js'
import {encodeValue} from '../../msgpack/values.js'
import selectAllSource from './select-all.lua'

/** The encoded tuples of a system space, over either protocol. */
export async function readSystemSpace(channel: Channel, spaceId: number): Promise<Buffer[]> {
  if (channel.client) return selectAll(channel.client, spaceId)
  return itemsOf(itemsOf(await channel.eval(selectAllSource, encodeValue([spaceId])))[0]!)
}
