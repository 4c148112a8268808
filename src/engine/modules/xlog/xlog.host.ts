import {messageOf} from '../../../errors/ctl-error.js'
import {Key} from '../../../iproto/constants.js'
import {HandleType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {Cursor} from '../../../msgpack/cursor.js'
import {MpType} from '../../../msgpack/types.js'
import {LogReader} from '../../../xlog/file/reader.js'
import {bodyKeyNames} from '../../../xlog/row/key-names.js'
import type {Row} from '../../../xlog/row/row.js'
import {ROW_TYPE_NAMES} from '../../../xlog/row/types.js'
import {pushDecoded} from '../../codec/decode.js'
import {BoxError} from '../../storage/index.js'
import {pushTuple} from '../box/tuple-value.js'

/** The reader is gone once the file has been read to its end. */
const OpenLog = new HandleType<{reader?: LogReader}>('xlog reader', {finalize: (log) => log.reader?.close()})

function describeHeader(row: Row) {
  const isInTransaction = row.tsn !== row.lsn || !row.isCommit
  return {
    type: ROW_TYPE_NAMES.get(row.type) ?? row.type,
    lsn: row.lsn || undefined,
    replica_id: row.replicaId || undefined,
    group_id: row.groupId || undefined,
    timestamp: row.timestamp || undefined,
    tsn: isInTransaction ? row.tsn : undefined,
    commit: (isInTransaction && row.isCommit) || undefined,
  }
}

function pushBody(lua: Lua, row: Row): void {
  const cursor = new Cursor(row.bytes, row.bodyStart, row.end)
  const names = bodyKeyNames(row.type)
  lua.newTable()
  for (let left = cursor.readMapLength(); left > 0; left--) {
    const key = cursor.readUint()
    lua.push(names?.[key] ?? key)
    if ((key === Key.key || key === Key.tuple) && cursor.peekType() === MpType.array) pushTuple(lua, cursor.readRaw())
    else pushDecoded(lua, cursor)
    lua.rawSet(-3)
  }
}

/** Damage is an error here, where Tarantool skips the block without a word. */
function reading<T>(read: () => T): T {
  try {
    return read()
  } catch (error) {
    throw new BoxError(0, messageOf(error), 'XlogError')
  }
}

export default {
  open(lua: Lua) {
    const path = lua.checkText(1)
    OpenLog.push(lua, {reader: reading(() => LogReader.open(path))})
    return 1
  },

  /** The next row's LSN and its record. */
  next(lua: Lua) {
    const log = OpenLog.check(lua, 1)
    const row = reading(() => log.reader?.next())
    if (!row) {
      log.reader?.close()
      delete log.reader
      return 0
    }
    lua.results(row.lsn, {HEADER: describeHeader(row)})
    if (row.bodyStart < row.end) {
      pushBody(lua, row)
      lua.setField(-2, 'BODY')
    }
    return 2
  },
}
