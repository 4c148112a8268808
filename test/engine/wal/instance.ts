import {log} from '../../../src/engine/log/logger.js'
import {Caller, ChangeType, Database, IteratorType, Request, UserId} from '../../../src/engine/storage/index.js'
import {DataStore} from '../../../src/engine/wal/data-store.js'
import {Key} from '../../../src/iproto/constants.js'
import {decodeValue, encodeValue} from '../../../src/msgpack/values.js'

const [SPACES, INDEXES, SPACE_ID] = [280, 288, 512]
const NO_KEY = encodeValue([])

/** A database with one space, kept on `disk`, with no Lua and no process around it. */
export async function openInstance(disk, options = {}) {
  log.level = -1
  const db = new Database()
  const defaults = {snapshotDirectory: 'snap', walDirectory: 'wal', walMode: 'fsync', walMaxBytes: 2 ** 20}
  const store = new DataStore(db, disk, {...defaults, ...options})
  const wal = await store.open()

  /** Replaces tuples in one transaction, and resolves with its error, if any. */
  const write = (tuples, spaceId = SPACE_ID) =>
    new Promise((resolve) => {
      const caller = new Caller(UserId.admin)
      db.begin(caller)
      for (const tuple of tuples) {
        const body = encodeValue(
          new Map([
            [Key.spaceId, spaceId],
            [Key.tuple, tuple],
          ]),
        )
        db.execute(caller, new Request().decode(ChangeType.replace, body, 0, body.length))
      }
      if (db.commit(caller, resolve)) resolve(undefined)
    })

  const tuples = () =>
    db
      .select(new Caller(UserId.admin), SPACE_ID, 0, IteratorType.ALL, NO_KEY, 0, 0, 2 ** 31)
      .map((tuple) => decodeValue(Buffer.from(db.tuples.view(tuple))))

  if (!db.schema.spaces.get(SPACE_ID)) {
    await write([[SPACE_ID, UserId.admin, 's', 'memtx', 0, {}, []]], SPACES)
    await write([[SPACE_ID, 0, 'primary', 'tree', {unique: true}, [[0, 'unsigned']]]], INDEXES)
  }
  return {db, store, wal, write, tuples, keys: () => tuples().map(([key]) => key)}
}
