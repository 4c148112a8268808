import type {Client} from '../iproto/client.js'
import {selectAll} from '../iproto/select.js'
import {decodeValue} from '../msgpack/values.js'
import {SystemSpace} from '../xlog/system-spaces.js'

/** The decoded tuples of a master's system space. The right to replicate includes that to read them. */
export async function readMasterSpace(client: Client, spaceId: number): Promise<unknown[][]> {
  return (await selectAll(client, spaceId)).map((tuple) => decodeValue(tuple) as unknown[])
}

/** The version of a master's schema, and its replica set, which 1.10 and 2.10 on want named in a SUBSCRIBE. */
export async function readMasterSchema(
  client: Client,
): Promise<{version: number[]; replicasetUuid: string | undefined}> {
  const values = new Map((await readMasterSpace(client, SystemSpace.schema)).map(([key, ...rest]) => [key, rest]))
  const [uuid] = values.get('replicaset_uuid') ?? values.get('cluster') ?? []
  return {
    version: values.get('version')?.map(Number) ?? [],
    replicasetUuid: typeof uuid === 'string' ? uuid : undefined,
  }
}
