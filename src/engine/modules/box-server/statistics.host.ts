import {totalmem} from 'node:os'
import type {Lua} from '../../../lua/lua.js'
import {Connection} from '../../net/connection.js'
import {server} from '../../server/server.js'

const {db, statistics} = server
const {quota} = db.tuples

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0)
const ratio = (part: number, whole: number, digits: number) => `${((100 * part) / (whole || 1)).toFixed(digits)}%`

function slabStats() {
  return db.tuples.sizeClasses().map(({itemBytes, itemCount, slabCount, slabBytes}) => ({
    item_size: itemBytes,
    item_count: itemCount,
    slab_size: slabBytes,
    slab_count: slabCount,
    mem_used: itemBytes * itemCount,
    mem_free: slabBytes * slabCount - itemBytes * itemCount,
  }))
}

export default {
  requests(lua: Lua) {
    const networkNames = ['SENT', 'RECEIVED', 'CONNECTIONS', 'REQUESTS']
    const figures = Object.entries(statistics.figures()).filter(([name]) => !networkNames.includes(name))
    return lua.results(Object.fromEntries(figures))
  },

  network(lua: Lua) {
    const {SENT, RECEIVED, CONNECTIONS, REQUESTS} = statistics.figures()
    return lua.results({
      SENT,
      RECEIVED,
      CONNECTIONS: {...CONNECTIONS, current: Connection.open.size},
      REQUESTS: {...REQUESTS, current: server.work.inFlight},
    })
  },

  reset() {
    statistics.reset()
    return 0
  },

  /** `memtx_memory` limits the bytes in use here, not the slabs that hold them, so the quota follows those. */
  slab_info(lua: Lua) {
    const itemsSize = sum(slabStats().map((size) => size.slab_size * size.slab_count))
    const arenaSize = itemsSize + quota.indexBytes
    return lua.results({
      items_size: itemsSize,
      items_used: quota.tupleBytes,
      items_used_ratio: ratio(quota.tupleBytes, itemsSize, 2),
      arena_size: arenaSize,
      arena_used: quota.usedBytes,
      arena_used_ratio: ratio(quota.usedBytes, arenaSize, 1),
      quota_size: quota.limitBytes,
      quota_used: quota.usedBytes,
      quota_used_ratio: ratio(quota.usedBytes, quota.limitBytes, 2),
    })
  },

  slab_stats: (lua: Lua) => lua.results(slabStats()),

  slab_check() {
    const inSlabs = sum(slabStats().map((size) => size.mem_used))
    if (inSlabs !== quota.tupleBytes) {
      throw new Error(`slabs hold ${inSlabs} bytes, and ${quota.tupleBytes} are counted`)
    }
    return 0
  },

  memory(lua: Lua) {
    const net = sum([...Connection.open].map((connection) => connection.bufferBytes))
    return lua.results({data: quota.tupleBytes, index: quota.indexBytes, net, tx: 0, cache: 0})
  },

  /** The JavaScript heap stands for Tarantool's runtime arena. */
  runtime: (lua: Lua) => lua.results({used: process.memoryUsage().heapUsed, maxalloc: totalmem()}),
}
