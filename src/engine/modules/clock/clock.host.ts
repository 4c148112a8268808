import {pushUint64} from '../../../lua/int64.js'
import type {Lua} from '../../../lua/lua.js'
import {libcFunction} from '../../../system/libc.js'
import {runningFiber} from '../../runtime/scheduler.js'
import {turnTimeMs} from '../../runtime/turn-clock.js'

const clockGetTime = libcFunction('int clock_gettime(int clock, void *time)')
const [PROCESS_CLOCK, THREAD_CLOCK] = process.platform === 'darwin' ? [12, 16] : [2, 3]
const timespec = new BigInt64Array(2)

function readCpuClock(clock: number): bigint {
  clockGetTime(clock, timespec)
  return timespec[0]! * 1_000_000_000n + timespec[1]!
}

let epochOffsetMs = performance.timeOrigin

/** The fine monotonic clock, moved whenever the system's own clock is set. */
function realtimeMs(): number {
  const elapsedMs = performance.now()
  const coarseMs = Date.now()
  if (Math.abs(epochOffsetMs + elapsedMs - coarseMs) > 2) epochOffsetMs = coarseMs - performance.now()
  return epochOffsetMs + elapsedMs
}

const monotonicOffsetMs = Number(process.hrtime.bigint()) / 1e6 - performance.now()

/** What the clocks showed in this turn of the fibers. */
const turn = {elapsedMs: NaN, realtimeMs: 0, monotonicMs: 0}

function readTurn() {
  const elapsedMs = runningFiber() ? turnTimeMs() : performance.now()
  if (elapsedMs === turn.elapsedMs) return turn
  turn.elapsedMs = elapsedMs
  turn.realtimeMs = realtimeMs()
  turn.monotonicMs = monotonicOffsetMs + elapsedMs
  return turn
}

function seconds(read: () => number) {
  return (lua: Lua) => {
    lua.pushNumber(read())
    return 1
  }
}

function wide(read: () => bigint) {
  return (lua: Lua) => {
    pushUint64(lua, read())
    return 1
  }
}

const precise = {
  realtime: seconds(() => realtimeMs() / 1000),
  monotonic: seconds(() => (monotonicOffsetMs + performance.now()) / 1000),
  proc: seconds(() => Number(readCpuClock(PROCESS_CLOCK)) / 1e9),
  thread: seconds(() => Number(readCpuClock(THREAD_CLOCK)) / 1e9),
  realtime64: wide(() => BigInt(Math.floor(realtimeMs() * 1e6))),
  monotonic64: wide(() => process.hrtime.bigint()),
  proc64: wide(() => readCpuClock(PROCESS_CLOCK)),
  thread64: wide(() => readCpuClock(THREAD_CLOCK)),
}

const ofTurn = {
  time: seconds(() => readTurn().realtimeMs / 1000),
  clock: seconds(() => readTurn().monotonicMs / 1000),
  time64: wide(() => BigInt(Math.round(readTurn().realtimeMs * 1000))),
  clock64: wide(() => BigInt(Math.round(readTurn().monotonicMs * 1000))),
}

export default {precise, of_turn: ofTurn}
