// string.gsub with a function, which may yield: so all that it needs lies on the Lua stack, above its three arguments.
import {gsubContinuation} from './known'
import {argumentSlot, argumentTag, isEmpty, isString, pop, push, pushCopy, putBytes, SLOT_BYTES} from './slots'
import {stringBytes, stringLength, Tag, tagOf, topOf} from './slots'
import {callHost, lua_callk, lua_copy, lua_newuserdatauv, lua_pushlstring, lua_settop} from './vm'
import {lua_tolstring, luaL_checkstack, luaL_optinteger, match, push_onecapture, str_gsub} from './vm'

const FUNCTION = 6
const NUMBER = 3
const STATE_INDEX = 4
const RESULT_INDEX = 5
/** Of a userdata without user values. */
const USERDATA_BYTES = 16
const MATCH_STATE_BYTES = 280
const MAX_MATCH_DEPTH = 200
const FIRST_CAPACITY = 128
const SPARE_BYTES = 8

/** In its userdata, Lua's MatchState follows it, and then the first room for the result. */
class Substitution {
  limit: i64
  count: i64
  pattern: usize
  isAnchored: bool
  /** Where the next search starts, or past the end. */
  pos: usize
  /** The text before this is in the result. */
  copied: usize
  matchStart: usize
  matchEnd: usize
  result: usize
  length: usize
  capacity: usize
}

function matchStateOf(state: Substitution): usize {
  return changetype<usize>(state) + offsetof<Substitution>()
}

function append(L: usize, state: Substitution, start: usize, length: usize): void {
  if (length > state.capacity - state.length) {
    // A size that Lua's heap cannot hold makes the allocation fail.
    state.capacity = min<u64>((((state.length as u64) + length) * 3) / 2, 0x80000000) as usize
    const larger = lua_newuserdatauv(L, state.capacity + SPARE_BYTES, 0)
    memory.copy(larger, state.result, state.length)
    state.result = larger
    lua_copy(L, -1, RESULT_INDEX)
    pop(L, 1)
  }
  putBytes(state.result + state.length, start, length)
  state.length += length
}

/** Steps past the next match, if there is one. */
function findNext(state: Substitution): bool {
  const matchState = matchStateOf(state)
  const end = load<usize>(matchState, 4)
  for (let pos = state.pos; pos <= end && state.count < state.limit; pos++) {
    store<i32>(matchState, MAX_MATCH_DEPTH, 16)
    store<u8>(matchState, 0, 20)
    const matchEnd = match(matchState, pos, state.pattern)
    if (matchEnd != 0) {
      state.matchStart = pos
      state.matchEnd = matchEnd
      state.pos = state.isAnchored ? end + 1 : max(matchEnd, pos + 1)
      state.count++
      return true
    }
    if (state.isAnchored) break
  }
  return false
}

/** Pops what the function gave for the last match; false, with that left at the top, if it cannot replace text. */
function takeReplacement(L: usize, state: Substitution): bool {
  const slot = topOf(L) - SLOT_BYTES
  if (!isEmpty(slot) && tagOf(slot) != Tag.no) {
    if ((tagOf(slot) & 15) == NUMBER) lua_tolstring(L, -1, 0)
    const tag = tagOf(topOf(L) - SLOT_BYTES)
    const string = load<usize>(topOf(L) - SLOT_BYTES)
    if (!isString(tag)) return false
    append(L, state, state.copied, state.matchStart - state.copied)
    append(L, state, stringBytes(string), stringLength(string, tag))
    state.copied = state.matchEnd
  }
  pop(L, 1)
  return true
}

function substitute(L: usize, state: Substitution): i32 {
  const matchState = matchStateOf(state)
  while (findNext(state)) {
    const captureCount = max<i32>(load<u8>(matchState, 20), 1)
    // A C function starts with 20 free slots.
    if (captureCount > 8) luaL_checkstack(L, captureCount + 4, 0)
    pushCopy(L, argumentSlot(L, 3))
    for (let at = 0; at < captureCount; at++) push_onecapture(matchState, at, state.matchStart, state.matchEnd)
    lua_callk(L, captureCount, 1, 0, gsubContinuation)
    if (!takeReplacement(L, state)) return callHost(L)
  }
  append(L, state, state.copied, load<usize>(matchState, 4) - state.copied)
  lua_pushlstring(L, state.result, state.length)
  push(L, Tag.integer, state.count)
  return 2
}

/** Goes on after the function has yielded, and returned. */
export function resumeGsub(L: usize, _status: i32, _context: usize): i32 {
  const state = changetype<Substitution>(load<usize>(argumentSlot(L, STATE_INDEX)) + USERDATA_BYTES)
  return takeReplacement(L, state) ? substitute(L, state) : callHost(L)
}

export function gsub(L: usize): i32 {
  const textTag = argumentTag(L, 1)
  const patternTag = argumentTag(L, 2)
  if ((argumentTag(L, 3) & 15) != FUNCTION || !isString(textTag) || !isString(patternTag)) return str_gsub(L)
  const text = load<usize>(argumentSlot(L, 1))
  const pattern = load<usize>(argumentSlot(L, 2))
  const limit = luaL_optinteger(L, 4, i64.MAX_VALUE)
  lua_settop(L, 3)
  const sizeBytes = offsetof<Substitution>() + MATCH_STATE_BYTES + FIRST_CAPACITY + SPARE_BYTES
  const state = changetype<Substitution>(lua_newuserdatauv(L, sizeBytes, 0))
  push(L, Tag.nil)
  const matchState = matchStateOf(state)
  store<usize>(matchState, stringBytes(text))
  store<usize>(matchState, stringBytes(text) + stringLength(text, textTag), 4)
  store<usize>(matchState, stringBytes(pattern) + stringLength(pattern, patternTag), 8)
  store<usize>(matchState, L, 12)
  state.limit = limit
  state.count = 0
  state.isAnchored = load<u8>(stringBytes(pattern)) == 0x5e
  state.pattern = stringBytes(pattern) + (state.isAnchored ? 1 : 0)
  state.pos = state.copied = stringBytes(text)
  state.result = matchState + MATCH_STATE_BYTES
  state.length = 0
  state.capacity = FIRST_CAPACITY
  return substitute(L, state)
}
