import type {Lua} from '../../../../lua/lua.js'
import {initialRows} from '../../../storage/bootstrap/initial-rows.js'
import {encodeRow} from '../../../storage/tuple/encode-row.js'
import {pushTuple} from '../tuple-value.js'

export default {
  /** The tuples that a new instance has in a system space. */
  initial_rows(lua: Lua) {
    const rows = initialRows({instanceUuid: '', replicasetUuid: ''}).get(lua.checkInteger(1)) ?? []
    lua.newTable(rows.length)
    for (const [position, row] of rows.entries()) {
      pushTuple(lua, encodeRow(row))
      lua.rawSetIndex(-2, position + 1)
    }
    return 1
  },
}
