import {checkBlock, payloadOf} from './block'
import {fateOf} from './host'
import {OUTPUT, OUTPUT_FULL, putRow} from './print'
import {lsn, readRow, replicaId, shape, timestamp} from './row'
import {Fate, MAX_INPUT_BYTES, TEMPLATE_BYTES} from './terms'

export {OUTPUT, setNotation} from './print'

/** Both have slack, since loads are wide and a header is read before its limit is checked. */
export const INPUT = memory.data(MAX_INPUT_BYTES + 256, 16)
export const TEMPLATES = memory.data(TEMPLATE_BYTES + 16, 16)

/** The last row that was passed, the start and the end of its block, the end of the output, and the rows in that. */
export const RESULTS = memory.data(20, 4)

const SLOT_BITS = 12
const SHAPES = memory.data(16 << SLOT_BITS, 16)
let shapeCount = 0

/** A time this close to a bound is left to the host, which compares times as they are printed. */
const TIME_MARGIN = 1e-5
let from: f64 = 0
let to: f64 = 0
let since: f64 = 0
let until: f64 = 0

/** Sets the bounds, and forgets all fates. */
export function begin(fromLsn: f64, toLsn: f64, sinceSeconds: f64, untilSeconds: f64): void {
  from = fromLsn
  to = toLsn
  since = sinceSeconds
  until = untilSeconds
  if (shapeCount > 0) memory.fill(SHAPES, 0, 16 << SLOT_BITS)
  shapeCount = 0
}

function fateOfShape(start: usize, end: usize): usize {
  let slot = ((shape * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)) as usize
  while (load<u64>(slot * 16, SHAPES) != shape) {
    if (load<u64>(slot * 16, SHAPES) != 0) slot = (slot + 1) & ((1 << SLOT_BITS) - 1)
    else if (shapeCount == 1 << (SLOT_BITS - 1)) return Fate.Stop
    else {
      shapeCount++
      store<usize>(slot * 16, fateOf(start, end), SHAPES + 8)
      store<u64>(slot * 16, shape, SHAPES)
    }
  }
  return load<usize>(slot * 16, SHAPES + 8)
}

function fateOfRow(start: usize, end: usize): usize {
  const fate = fateOfShape(start, end)
  if (fate == Fate.Stop || fate == Fate.Pass) return fate
  const number = lsn as i64 as f64
  if (number < from || number > to) return Fate.Pass
  if (timestamp < since - TIME_MARGIN || timestamp > until + TIME_MARGIN) return Fate.Pass
  if (fate == Fate.Ask || timestamp <= since + TIME_MARGIN || timestamp >= until - TIME_MARGIN) return Fate.Stop
  return fate
}

/**
 * Passes the rows of the input that go on from a replica's LSN without a jump, and returns their count. The first
 * `rowBytes` of it are the rest of a block that is known to be good, and whole blocks may follow.
 */
export function skim(rowBytes: usize, inputBytes: usize, replica: u32, lastLsn: f64): i32 {
  const limit = INPUT + inputBytes
  let block: usize = 0
  let blockEnd = INPUT + rowBytes
  let pos = INPUT
  let out = OUTPUT
  let count = 0
  let printed = 0
  for (let expected = (lastLsn as u64) + 1; out < OUTPUT_FULL; expected++) {
    if (pos == blockEnd) {
      block = blockEnd
      blockEnd = inline.always(checkBlock(block, limit))
      if (blockEnd == 0) break
      pos = payloadOf(block)
    }
    const end = inline.always(readRow(pos, blockEnd))
    if (end == 0 || lsn != expected || replicaId != replica) break
    const fate = fateOfRow(pos, end)
    if (fate == Fate.Stop) break
    if (fate != Fate.Pass) {
      const textEnd = putRow(out, fate, end)
      if (textEnd == 0) break
      out = textEnd
      printed++
    }
    store<usize>(RESULTS, pos)
    store<usize>(RESULTS, block, 4)
    store<usize>(RESULTS, blockEnd, 8)
    pos = end
    count++
  }
  store<usize>(RESULTS, out, 12)
  store<i32>(RESULTS, printed, 16)
  return count
}
