import {CdataType, HandleType, setUserValue} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {heap} from '../../../lua/vm.js'
import {luajitError} from '../../runtime/luajit-error.js'
import type {KeyDef} from '../../storage/key/key-def.js'
import {TupleFormat} from '../../storage/tuple/tuple-format.js'
import {withScratch} from '../box/scratch.js'
import {TupleValue} from '../box/tuple-value.js'
import {KeyDefValue} from '../key_def/key-def.host.js'
import {illegalParams} from '../key_def/parts.js'

const ARRAY32 = 0xdd

interface Order {
  keyDef: KeyDef
  /** What a tuple must have to be compared. */
  format: TupleFormat
  isReversed: boolean
}

const OrderValue = new HandleType<Order>('merge order')
/** Its user value is its reader. */
const SourceValue = new CdataType('merge_source')

export default {
  new_source(lua: Lua) {
    SourceValue.allocate(lua, 0)
    lua.pushCopy(1)
    setUserValue(lua, -2)
    return 1
  },

  /** new_order(key_def, is_reversed) */
  new_order(lua: Lua) {
    const keyDef = KeyDefValue.check(lua, 1)
    const format = new TupleFormat([], [keyDef.parts.map(({def}) => def)])
    OrderValue.push(lua, {keyDef, format, isReversed: lua.toBoolean(2)})
    return 1
  },

  /** check(order, tuple) */
  check(lua: Lua) {
    OrderValue.check(lua, 1).format.validate(TupleValue.view(lua, 2), 0)
    return 0
  },

  /** precedes(order, tuple, tuple), for tuples that passed `check`. */
  precedes(lua: Lua) {
    const {keyDef, isReversed} = OrderValue.check(lua, 1)
    const isLess = keyDef.compareTuples(heap, TupleValue.address(lua, 2), heap, TupleValue.address(lua, 3)) < 0
    return lua.results(isLess !== isReversed)
  },

  /** A list of tuples as an array with a header of five bytes, like the one in a server's reply. */
  pack: withScratch((lua, {out}) => {
    const count = lua.rawLength(1)
    out.tagged32(ARRAY32, count)
    for (let key = 1; key <= count; key++) {
      lua.rawGetIndex(1, key)
      out.raw(TupleValue.view(lua, -1))
      lua.pop()
    }
    return lua.results(out.view())
  }),

  refuse(lua: Lua): never {
    throw illegalParams(lua.checkText(1))
  },

  raise_as_object(lua: Lua): never {
    throw luajitError(lua.checkText(1))
  },
}
