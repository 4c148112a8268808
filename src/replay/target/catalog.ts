import type {Channel} from '../../console/channel.js'
import {decodeFields} from '../../history/schema/plain-value.js'
import {ServerError} from '../../iproto/client.js'
import {ServerCode} from '../../iproto/constants.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {scalarsOf, type Scalar} from '../../history/schema/system-rows.js'
import {readSystemSpace} from './system-tuples.js'

export interface TargetSpace {
  id: number
  name: string
  engine: string
  /** Its tuple in `_space`. */
  definition: Buffer
  /** By field number from 0, as the format and the indexes give them. */
  fieldTypes: (string | undefined)[]
  /** The field numbers of the primary key. */
  keyFields: number[]
}

/** The scalar fields of each tuple, by the id of its system space. */
export type SystemTuples = ReadonlyMap<number, Scalar[][]>

type Part = [field: number, type: string] | {field: number; type: string}

function describeSpace(tuple: Buffer): TargetSpace {
  const [id, , name, engine] = scalarsOf(tuple)
  return {id: Number(id), name: String(name), engine: String(engine), definition: tuple, fieldTypes: [], keyFields: []}
}

function addFormat(tuple: Buffer, spaces: Map<number, TargetSpace>): void {
  const [id, , , , , , format = []] = decodeFields(tuple) as [number, ...unknown[]]
  spaces.get(id)!.fieldTypes = (format as {type?: string}[]).map((field) => field.type?.toLowerCase())
}

function addIndex(tuple: Buffer, spaces: Map<number, TargetSpace>): void {
  const [spaceId, indexId, , , , parts] = decodeFields(tuple) as [number, number, string, string, unknown, Part[]]
  const space = spaces.get(spaceId)
  for (const part of parts) {
    const [field, type] = Array.isArray(part) ? part : [part.field, part.type]
    if (indexId === 0) space?.keyFields.push(field)
    if (space && ['any', 'scalar'].includes(space.fieldTypes[field] ?? 'any')) {
      space.fieldTypes[field] = type.toLowerCase()
    }
  }
}

/** The target's spaces by id. Their types and keys are filled in only `withTypes`. */
export async function readSpaces(
  channel: Channel,
  {withTypes}: {withTypes: boolean},
): Promise<Map<number, TargetSpace>> {
  const tuples = await readSystemSpace(channel, SystemSpace.vspace)
  const spaces = new Map(tuples.map(describeSpace).map((space) => [space.id, space]))
  if (!withTypes) return spaces
  for (const tuple of tuples) addFormat(tuple, spaces)
  for (const tuple of await readSystemSpace(channel, SystemSpace.vindex)) addIndex(tuple, spaces)
  return spaces
}

/** The tuples of `_schema`; none for a user who may not read it, and so has written nothing there. */
export function readSchemaTuples(channel: Channel): Promise<Buffer[]> {
  return readSystemSpace(channel, SystemSpace.schema).catch((error: unknown) => {
    if (error instanceof ServerError && error.code === ServerCode.accessDenied) return []
    throw error
  })
}

/** What the target has already, as far as it decides how schema rows are played. */
export async function readSystemTuples(channel: Channel): Promise<SystemTuples> {
  const {schema, collation, sequence, func, user, priv, truncate} = SystemSpace
  const read = async (id: number) => [id, (await readSystemSpace(channel, id)).map(scalarsOf)] as const
  return new Map(await Promise.all([schema, collation, sequence, func, user, priv, truncate].map(read)))
}
