import type {Step} from './plan.js'
import {BATCH} from './server.js'

/** A step, or the delete that makes room before it. */
export interface Move {
  step: Step
  makesRoom: boolean
}

/**
 * Cuts steps into transactions, each step after those that it needs. In a ring, as when two tuples swap a unique value,
 * one is deleted first, and the transaction does not end before it is back.
 */
export function* batchesOf(steps: readonly Step[]): Generator<Move[]> {
  const states = new Map<Step, 'waiting' | 'deleted' | 'done'>()
  let [batch, bytes, deleted] = [[] as Move[], 0, 0]
  for (const root of steps) {
    const stack = states.has(root) ? [] : [root]
    for (let step = stack.at(-1); step; step = stack.at(-1)) {
      if (!states.has(step)) states.set(step, 'waiting')
      const needed = step.needs?.find((other) => (states.get(other) ?? 'waiting') === 'waiting')
      if (needed && !states.has(needed)) stack.push(needed)
      else if (needed) {
        batch.push({step: needed, makesRoom: true})
        states.set(needed, 'deleted')
        deleted++
      } else {
        if (states.get(step) === 'deleted') deleted--
        states.set(step, 'done')
        batch.push({step, makesRoom: false})
        bytes += step.now.length + step.wanted.length
        stack.pop()
        if (deleted > 0 || step.eviction || (batch.length < BATCH.tuples && bytes < BATCH.bytes)) continue
        yield batch
        ;[batch, bytes] = [[], 0]
      }
    }
  }
  if (batch.length > 0) yield batch
}
