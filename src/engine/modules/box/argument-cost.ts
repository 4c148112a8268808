import {Cursor} from '../../../msgpack/cursor.js'
import {ExtType, MpType} from '../../../msgpack/types.js'
import {BoxError, ErrorCode} from '../../storage/index.js'

/** Decoded arguments may take this much, and so many times their encoded size besides. */
const ALLOWANCE_BYTES = 64 * 2 ** 20
const MAX_GROWTH = 8

const ITEM_BYTES = 16
const PAIR_BYTES = 40
const OBJECT_BYTES = 64
/** Each byte of an error may be a cause, with an object of its own. No value grows more. */
const ERROR_GROWTH = 256

/** Steps over a scalar or into a container, and returns about what Lua allocates for it, less the text of a string. */
function stepCost(cursor: Cursor): number {
  const type = cursor.peekType()
  if (type === MpType.array) return OBJECT_BYTES + cursor.readArrayLength() * ITEM_BYTES
  if (type === MpType.map) return OBJECT_BYTES + cursor.readMapLength() * PAIR_BYTES
  if (type === MpType.extension) {
    const extension = cursor.readExtension()
    return OBJECT_BYTES + (extension.type === ExtType.error ? extension.payload.length * ERROR_GROWTH : 0)
  }
  cursor.skip()
  return 0
}

/** Throws BoxError if well-formed arguments would take memory out of proportion: one byte can encode a table. */
export function checkArgumentCost(args: Buffer): void {
  if (args.length * ERROR_GROWTH <= ALLOWANCE_BYTES) return
  const limitBytes = ALLOWANCE_BYTES + args.length * MAX_GROWTH
  const cursor = new Cursor(args)
  for (let costBytes = 0; !cursor.atEnd;) {
    costBytes += stepCost(cursor)
    if (costBytes <= limitBytes) continue
    const problem = `Arguments of ${args.length} bytes would take over ${Math.floor(limitBytes / 2 ** 20)} MiB in Lua`
    throw new BoxError(ErrorCode.MEMORY_ISSUE, `${problem}: send fewer values in each request`, 'OutOfMemory')
  }
}
