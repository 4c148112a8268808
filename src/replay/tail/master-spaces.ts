import type {Schema} from '../../history/schema/schema.js'
import {ServerError, type Client} from '../../iproto/client.js'
import {Key} from '../../iproto/constants.js'
import {selectAll} from '../../iproto/select.js'
import {Writer} from '../../msgpack/writer.js'
import {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'

function insertion(spaceId: number, tuple: Buffer): Row {
  const row = new Writer().mapLength(1).integer(Key.type).integer(RowType.insert)
  return new Row().decode(row.mapLength(2).integer(Key.spaceId).integer(spaceId).integer(Key.tuple).raw(tuple).view())
}

/** Tells `schema` the master's spaces as they are now. */
export async function loadMasterSpaces(schema: Schema, client: Client): Promise<Schema> {
  // The view of a system space has the id after its own. Old servers have none of collations.
  for (const spaceId of [SystemSpace.collation, SystemSpace.space, SystemSpace.index]) {
    const tuples = await selectAll(client, spaceId + 1).catch((error: unknown) => {
      if (spaceId === SystemSpace.collation && error instanceof ServerError) return []
      throw error
    })
    for (const tuple of tuples) schema.apply(insertion(spaceId, tuple))
  }
  return schema
}
