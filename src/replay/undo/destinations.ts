import type {Channel} from '../../console/channel.js'
import {CtlError} from '../../errors/ctl-error.js'
import {Keys} from '../../history/schema/keys.js'
import {decodeFields, propertyOf} from '../../history/schema/plain-value.js'
import {itemsOf} from '../../msgpack/items.js'
import {ANY_INDEX} from '../../msgpack/tuple/json-path.js'
import {quoteName} from '../../print/text/quoting.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import {readSpaces} from '../target/catalog.js'
import {readSystemSpace} from '../target/system-tuples.js'
import {changedKeyRefusal, type Ledger, type LedgerSpace} from './ledger.js'

export interface UniqueIndex {
  id: number
  name: string
  keys: Keys
}

/** Where the tuples of a space go back to. */
export interface Destination {
  /** Undefined until a dropped space is made again. */
  id: number | undefined
  /** Spaces of two kinds cannot share a transaction, or its run of LSNs. */
  kind: string
  isLocal: boolean
  isSynchronous: boolean
  /** Its unique secondary indexes, but for those with several or computed keys for a tuple: only a write tries these. */
  unique: UniqueIndex[]
}

function describe(id: number | undefined, definition: Buffer, unique: UniqueIndex[]): Destination {
  const [, , , engine, , flags] = decodeFields(definition)
  const isLocal = propertyOf(flags, 'group_id') === 1
  return {
    id,
    kind: `${String(engine)} ${isLocal}`,
    isLocal,
    isSynchronous: propertyOf(flags, 'is_sync') === true,
    unique,
  }
}

/** Finds the spaces of a ledger in the target, by name. One that was dropped by a row which is not chosen has none. */
export async function findDestinations(channel: Channel, ledger: Ledger): Promise<Map<LedgerSpace, Destination>> {
  const spaces = [...(await readSpaces(channel, {withTypes: false})).values()]
  const allIndexes = (await readSystemSpace(channel, SystemSpace.vindex)).map(decodeFields)
  const destinations = new Map<LedgerSpace, Destination>()
  for (const space of ledger.spaces) {
    if (ledger.spaces.some((other) => other !== space && other.name === space.name)) {
      throw new CtlError(
        `the rows are of two spaces that were both named ${quoteName(space.name)}. Nothing was changed`,
        ['undo one at a time, with --space ID'],
      )
    }
    const found = spaces.find(({name}) => name === space.name)
    const [primary, ...others] = allIndexes
      .filter(([spaceId]) => spaceId === found?.id)
      .sort((a, b) => Number(a[1]) - Number(b[1]))
    if (found && primary) {
      if (space.keys?.isLike(ledger.schema.keyParts(primary) ?? []) === false) throw changedKeyRefusal(space.name)
      const unique = others.flatMap((fields) => {
        const [, id, name, , options] = fields
        const parts = ledger.schema.keyParts(fields) ?? []
        const isPlain = !propertyOf(options, 'func') && parts.every(({steps}) => !steps.includes(ANY_INDEX))
        return isPlain && propertyOf(options, 'unique') !== false
          ? {id: Number(id), name: String(name), keys: new Keys(parts)}
          : []
      })
      destinations.set(space, describe(found.id, found.definition, unique))
    } else if (space.definition) {
      const [, definition] = itemsOf(itemsOf(space.definition)[0]!)
      destinations.set(space, describe(undefined, definition!, []))
    }
  }
  return destinations
}
