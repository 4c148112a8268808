import {createRequire} from 'node:module'
import type * as V8 from 'node:v8'

/** V8 doubles the young generation, so this stops it at 4 MiB. */
const ENOUGH_YOUNG_BYTES = 3 * 2 ** 20
const USUAL_YOUNG_FACTOR = 2
const OLD_GROWTH_PERCENT = 30

let v8: typeof V8 | undefined
let youngFactor = 0

function setGrowth(factor: number, oldPercent: number): void {
  youngFactor = factor
  v8!.setFlagsFromString(`--semi-space-growth-factor=${factor} --heap-growing-percent=${oldPercent}`)
}

/**
 * Requests in flight survive collections, which makes V8 take some 50 MB more for little gain in speed. A running
 * process cannot limit its young generation, but it can switch growth off and on: call this now and then under load.
 */
export function restrainHeap(): void {
  if (!v8) {
    v8 = createRequire(import.meta.url)('node:v8') as typeof V8
    // Bytecode that is saved at exit is good only under the flags of that moment.
    process.prependListener('exit', () => setGrowth(USUAL_YOUNG_FACTOR, 0))
  }
  const young = v8.getHeapSpaceStatistics().find(({space_name: name}) => name === 'new_space')
  const isEnough = young && young.space_used_size + young.space_available_size >= ENOUGH_YOUNG_BYTES
  const factor = isEnough ? 1 : USUAL_YOUNG_FACTOR
  if (factor !== youngFactor) setGrowth(factor, OLD_GROWTH_PERCENT)
}
