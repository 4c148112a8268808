import {boxError} from '../box-error.js'
import type {SequenceDef} from './definitions.js'

/**
 * The last value of each sequence that has started, by id. A space's auto-increment moves it without writing to
 * `_sequence_data`, since replaying the space's rows moves it again; so this, not that space, is what a snapshot saves.
 */
export class SequenceValues extends Map<number, bigint> {
  next(def: SequenceDef): bigint {
    const value = this.following(def)
    this.set(def.id, value)
    return value
  }

  /** Makes sure that `next` comes after a value that was chosen by hand. */
  advanceTo({id, step}: SequenceDef, value: bigint): void {
    const last = this.get(id)
    if (last === undefined || (step > 0n ? value > last : value < last)) this.set(id, value)
  }

  private following({id, name, step, min, max, start, cycle}: SequenceDef): bigint {
    const last = this.get(id)
    if (last === undefined) return start
    const first = step > 0n ? min : max
    if (step > 0n ? last < min : last > max) return first
    if (last + step >= min && last + step <= max) return last + step
    if (!cycle) throw boxError('SEQUENCE_OVERFLOW', name)
    return first
  }
}
