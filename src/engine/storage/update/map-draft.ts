import {Writer} from '../../../msgpack/writer.js'
import {firstItem, itemCount, keyMatches, numberAt, skip} from '../../../msgpack/tuple/fields.js'
import type {FormatNode} from '../tuple/format-node.js'
import type {PathStep} from '../../../msgpack/tuple/json-path.js'
import {Container, Draft} from './draft.js'
import type {Operation} from './operations.js'

interface Pair {
  readonly step: PathStep
  readonly key: Buffer
  readonly value: Draft
}

/** A pair that an operation has touched, if it is still there, and the untouched pairs that follow it. */
interface Segment {
  pair: Pair | undefined
  tailStart: number
  tailEnd: number
}

/**
 * A map under update. The order of its keys shows in the tuple's bytes, so it follows Tarantool's: a lone change is
 * made in place and a lone new key goes first; after several changes, the touched pairs precede the others.
 */
export class MapDraft extends Container {
  private size: number
  private readonly segments: Segment[]

  constructor(
    private readonly bytes: Buffer,
    start: number,
    end: number,
  ) {
    super()
    this.size = itemCount(bytes, start)
    this.segments = [{pair: undefined, tailStart: firstItem(bytes, start), tailEnd: end}]
  }

  child(step: PathStep, op: Operation): Draft | undefined {
    return this.find(step, op)?.pair!.value
  }

  apply(step: PathStep, op: Operation): void {
    const segment = this.find(step, op)
    if (op.code === '#' && numberAt(op.bytes, op.argStart) !== 1 && (this.isFork || segment)) {
      throw op.failure('can delete only 1 field from a map in a row')
    }
    if (!segment) this.applyToMissing(step, op)
    else if (op.code === '!') throw op.failure('the key exists already')
    else if (op.code === '=') segment.pair!.value.assign(op)
    else if (op.code === '#') {
      segment.pair = undefined
      this.size--
    } else segment.pair!.value.compute(op)
  }

  write(out: Writer, format: FormatNode | undefined): void {
    const writePair = ({pair}: Segment) => pair?.value.write(out.raw(pair.key), format?.children?.get(pair.step))
    const writeTail = ({tailStart, tailEnd}: Segment) => out.raw(this.bytes, tailStart, tailEnd)
    out.mapLength(this.size)
    if (this.isFork) {
      this.segments.forEach(writePair)
      this.segments.forEach(writeTail)
      return
    }
    for (const segment of this.segments.toSorted((a, b) => a.tailStart - b.tailStart)) {
      writePair(segment)
      writeTail(segment)
    }
  }

  private applyToMissing(step: PathStep, op: Operation): void {
    if (op.code === '#' && this.isFork) return
    if (op.code !== '=' && op.code !== '!') throw op.noSuchField()
    if (typeof step === 'number') throw op.failure('can not access by index a non-array field')
    const pair = {step, key: new Writer(32).string(step).view(), value: Draft.ofArgument(op)}
    this.segments.unshift({pair, tailStart: 0, tailEnd: 0})
    this.size++
  }

  private find(step: PathStep, op: Operation): Segment | undefined {
    if (typeof step === 'number' && this.isFork) throw op.failure('can not update map by non-string key')
    const touched = this.segments.find(({pair}) => pair?.step === step)
    if (touched) return touched
    for (const segment of this.segments) {
      for (let pos = segment.tailStart; pos < segment.tailEnd; pos = skip(this.bytes, pos, 2)) {
        if (keyMatches(this.bytes, pos, step)) return this.cutAt(segment, pos, step)
      }
    }
    return undefined
  }

  private cutAt(segment: Segment, keyStart: number, step: PathStep): Segment {
    const {bytes} = this
    const valueStart = skip(bytes, keyStart)
    const value = new Draft(bytes, valueStart, skip(bytes, valueStart))
    const cut = {
      pair: {step, key: bytes.subarray(keyStart, valueStart), value},
      tailStart: value.end,
      tailEnd: segment.tailEnd,
    }
    if (!segment.pair && keyStart === segment.tailStart) return Object.assign(segment, cut)
    segment.tailEnd = keyStart
    this.segments.unshift(cut)
    return cut
  }
}
