import type {Writer} from '../../../msgpack/writer.js'
import {firstItem, itemCount, numberAt, skip} from '../../../msgpack/tuple/fields.js'
import type {FormatNode} from '../tuple/format-node.js'
import {ANY_INDEX, type PathStep} from '../../../msgpack/tuple/json-path.js'
import {Container, Draft} from './draft.js'
import type {Operation} from './operations.js'

/** An array as runs of elements, which are cut apart only where an operation lands. */
export class ArrayDraft extends Container {
  length: number
  private readonly runs: Draft[]

  constructor(bytes: Buffer, start: number, end: number) {
    super()
    this.length = itemCount(bytes, start)
    this.runs = this.length > 0 ? [new Draft(bytes, firstItem(bytes, start), end, this.length)] : []
  }

  child(step: PathStep, op: Operation): Draft | undefined {
    const index = this.indexOf(step, op)
    if (index >= this.length) return undefined
    const run = this.cutAt(index)
    this.cutAt(index + 1)
    return this.runs[run]
  }

  apply(step: PathStep, op: Operation): void {
    const index = this.indexOf(step, op)
    if (index > this.length) throw op.noSuchField()
    if (op.code === '!' || (op.code === '=' && index === this.length)) {
      this.runs.splice(this.cutAt(index), 0, Draft.ofArgument(op))
      this.length++
    } else if (index === this.length) throw op.noSuchField()
    else if (op.code === '#') {
      const count = Math.min(numberAt(op.bytes, op.argStart), this.length - index)
      const first = this.cutAt(index)
      this.runs.splice(first, this.cutAt(index + count) - first)
      this.length -= count
    } else if (op.code === '=') this.child(index, op)!.assign(op)
    else this.child(index, op)!.compute(op)
  }

  write(out: Writer, format: FormatNode | undefined): void {
    this.writeElements(out, (index) => format?.children?.get(index) ?? format?.children?.get(ANY_INDEX))
  }

  writeElements(out: Writer, formatAt: (index: number) => FormatNode | undefined): void {
    out.arrayLength(this.length)
    let index = 0
    for (const run of this.runs) {
      run.write(out, formatAt(index))
      index += run.count
    }
  }

  private indexOf(step: PathStep, op: Operation): number {
    if (typeof step === 'number') return step
    throw op.failure('can not update array by non-integer index')
  }

  /** Makes a run start at an element, and returns that run's position. */
  private cutAt(index: number): number {
    const {runs} = this
    let position = 0
    let ahead = index
    while (position < runs.length && ahead >= runs[position]!.count) ahead -= runs[position++]!.count
    if (ahead === 0) return position
    const run = runs[position]!
    const rest = new Draft(run.bytes, skip(run.bytes, run.start, ahead), run.end, run.count - ahead)
    run.end = rest.start
    run.count = ahead
    if (position === runs.length - 1) runs.push(rest)
    else runs.splice(position + 1, 0, rest)
    return position + 1
  }
}
