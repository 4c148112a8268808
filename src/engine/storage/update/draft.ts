import {MpType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {numberAt, typeAt} from '../../../msgpack/tuple/fields.js'
import type {FormatNode} from '../tuple/format-node.js'
import type {PathStep} from '../../../msgpack/tuple/json-path.js'
import type {Operation} from './operations.js'
import {applyScalar} from './scalar-operations.js'

export const DOUBLE_UPDATE = 'double update of the same field'

/** The results of scalar operations, until the new tuple is written. */
export const results = new Writer()

/** An array or a map that operations have reached into. */
export abstract class Container {
  /** The step that every operation so far has taken here; undefined before the first. */
  onlyStep: PathStep | undefined = undefined
  /** The operation that took that step ended with it. */
  onlyStepWasLast = false
  /** Operations have parted ways here, which in Tarantool lifts some limits and reorders a map's keys. */
  isFork = false

  /** The value that a step leads to, if there is one. */
  abstract child(step: PathStep, op: Operation): Draft | undefined
  /** Applies an operation whose path ends with this step. */
  abstract apply(step: PathStep, op: Operation): void
  abstract write(out: Writer, format: FormatNode | undefined): void
}

/** A value of the new tuple, or a run of untouched ones: a range of some buffer, until a container takes over. */
export class Draft {
  container: Container | undefined = undefined
  private state: 'untouched' | 'assigned' | 'computed' = 'untouched'

  constructor(
    public bytes: Buffer,
    public start: number,
    public end: number,
    /** The number of values in a run. */
    public count = 1,
  ) {}

  static ofArgument(op: Operation): Draft {
    return new Draft(op.bytes, op.argStart, op.argEnd)
  }

  assign(op: Operation): void {
    this.bytes = op.bytes
    this.start = op.argStart
    this.end = op.argEnd
    this.container = undefined
    this.state = 'assigned'
  }

  compute(op: Operation): void {
    if (this.state !== 'untouched' || this.container) throw op.failure(DOUBLE_UPDATE)
    const start = results.pos
    applyScalar(results, op, this.bytes, this.start)
    this.bytes = results.bytes
    this.start = start
    this.end = results.pos
    this.state = 'computed'
  }

  write(out: Writer, format: FormatNode | undefined): void {
    if (this.container) this.container.write(out, format)
    else if (
      this.state === 'computed' &&
      format?.type === 'double' &&
      typeAt(this.bytes, this.start) === MpType.float
    ) {
      out.double(numberAt(this.bytes, this.start))
    } else out.raw(this.bytes, this.start, this.end)
  }
}
