import {decodeFields} from '../../src/history/schema/plain-value.js'
import {Client, dataOf} from '../../src/iproto/client.js'
import {Key, RequestType} from '../../src/iproto/constants.js'
import {parseUri} from '../../src/iproto/uri.js'
import {Cursor} from '../../src/msgpack/cursor.js'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'

const [VSPACE, VSEQUENCE, VINDEX, VFUNC, VUSER, VPRIV] = [281, 286, 289, 297, 305, 313]
const FIRST_USER_SPACE = 512
const FIRST_USER = 32

export async function withClient(uri: string, use) {
  const client = await Client.connect(parseUri(uri))
  try {
    return await use(client)
  } finally {
    client.close()
  }
}

/** Runs Lua on a server, and returns its first result. */
export async function evalOn(uri: string, lua: string, ...args) {
  return decodeValue(await withClient(uri, (client) => client.eval(lua, encodeValue(args))))[0]
}

async function selectRaw(client: Client, spaceId: number): Promise<Buffer[]> {
  const ALL = 2
  const request = new Map([
    [Key.spaceId, spaceId],
    [Key.limit, 2 ** 31 - 1],
    [Key.iterator, ALL],
    [Key.key, []],
  ])
  const cursor = new Cursor(dataOf(await client.request(RequestType.select, encodeValue(request))))
  return Array.from({length: cursor.readArrayLength()}, () => cursor.readRaw())
}

/** Every tuple of every user space as the server stores it, in hex, with the schema, the users and their grants. */
export function rawData(uri: string) {
  return withClient(uri, async (client) => {
    const hex = (tuples) => tuples.map((tuple) => tuple.toString('hex')).sort()
    const where = async (spaceId, keep) =>
      (await selectRaw(client, spaceId)).filter((tuple) => keep(decodeFields(tuple)))
    const spaces = await where(VSPACE, ([id]) => id >= FIRST_USER_SPACE)
    const tuples = {}
    for (const [id, , name] of spaces.map(decodeFields)) tuples[name] = hex(await selectRaw(client, id))
    const schema = {
      spaces: hex(spaces),
      indexes: hex(await where(VINDEX, ([id]) => id >= FIRST_USER_SPACE)),
      sequences: hex(await selectRaw(client, VSEQUENCE)),
      functions: hex(await where(VFUNC, ([, , name]) => name.startsWith('func_'))),
      users: hex(await where(VUSER, ([id]) => id >= FIRST_USER)),
      grants: hex(await where(VPRIV, ([, grantee]) => grantee >= FIRST_USER)),
    }
    return {tuples, schema}
  })
}
