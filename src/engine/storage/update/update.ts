import {MpType} from '../../../msgpack/types.js'
import type {Writer} from '../../../msgpack/writer.js'
import {BoxError} from '../box-error.js'
import {typeAt} from '../../../msgpack/tuple/fields.js'
import {MAX_PATH_STEPS, type PathStep} from '../../../msgpack/tuple/json-path.js'
import type {TupleFormat} from '../tuple/tuple-format.js'
import {ArrayDraft} from './array-draft.js'
import {DOUBLE_UPDATE, results, type Container, type Draft} from './draft.js'
import {MapDraft} from './map-draft.js'
import {MAX_PATH_BYTES, parseOperations, type Operation} from './operations.js'

/**
 * Appends to `out` what the operations make of the tuple from `start` to `end`.
 * @param onSkip Makes it an upsert: an operation that fails on this tuple is reported here and left out.
 */
export function applyOperations(
  out: Writer,
  bytes: Buffer,
  start: number,
  end: number,
  operations: readonly Operation[],
  format: TupleFormat | undefined,
  onSkip?: (error: BoxError) => void,
): void {
  results.reset()
  const tuple = new ArrayDraft(bytes, start, end)
  for (const op of operations) {
    try {
      applyToTuple(tuple, op)
    } catch (error) {
      if (!onSkip || !(error instanceof BoxError)) throw error
      onSkip(error)
    }
  }
  tuple.writeElements(out, (fieldNo) => format?.fields[fieldNo])
}

/** `tuple:update` and `tuple:upsert`, whose fields count from 1: appends the new tuple to `out`. */
export function updateTuple(
  out: Writer,
  tuple: Buffer,
  operations: Buffer,
  format: TupleFormat | undefined,
  mode: 'update' | 'upsert',
): void {
  const start = out.pos
  const onSkip = mode === 'upsert' ? () => undefined : undefined
  applyOperations(out, tuple, 0, tuple.length, parseOperations(operations, 0, 1, format), format, onSkip)
  format?.validate(out.bytes, start)
}

function applyToTuple(tuple: ArrayDraft, op: Operation): void {
  if (op.isOverlong) throw op.failure(`the path is longer than ${MAX_PATH_BYTES >> 20} MiB`)
  if (op.fieldNo < 0) {
    const fromStart = op.fieldNo + tuple.length + Number(op.code === '!')
    if (fromStart < 0) throw op.noSuchField()
    op.fieldNo = fromStart
  }
  if (op.endsAt(0)) return tuple.apply(op.fieldNo, op)
  if (op.path.steps.length > MAX_PATH_STEPS) throw op.failure(`the path has more than ${MAX_PATH_STEPS} steps`)
  applyWithin(tuple.child(op.fieldNo, op), op, 1)
}

/** Follows an operation's path into a value, from the step at `depth`. A failure leaves a fresh value untouched. */
function applyWithin(value: Draft | undefined, op: Operation, depth: number): void {
  if (!value) throw op.noSuchField()
  op.checkStep(depth)
  const step = op.path.steps[depth]!
  const isLast = op.endsAt(depth)
  const container = value.container ?? open(value, step, op, isLast)
  if (container.onlyStep !== undefined && !container.isFork) {
    if (step !== container.onlyStep) container.isFork = true
    else if (isLast) {
      throw op.failure(container.onlyStepWasLast ? DOUBLE_UPDATE : overlapReason(container.child(step, op)))
    }
  }
  if (isLast) container.apply(step, op)
  else applyWithin(container.child(step, op), op, depth + 1)
  container.onlyStep = step
  container.onlyStepWasLast = isLast
  value.container = container
}

/** Tarantool words it by the kind of value that the earlier operation went into. */
function overlapReason(entered: Draft | undefined): string {
  return entered?.container instanceof MapDraft
    ? 'can not update map by non-string key'
    : 'can not update array by non-integer index'
}

function open({bytes, start, end}: Draft, step: PathStep, op: Operation, isLast: boolean): Container {
  const type = typeAt(bytes, start)
  const mayAdd = isLast && (op.code === '=' || op.code === '!')
  if (type === MpType.map) return new MapDraft(bytes, start, end)
  if (type === MpType.array && typeof step === 'number') return new ArrayDraft(bytes, start, end)
  if (!mayAdd) throw op.noSuchField()
  throw op.failure(
    typeof step === 'string' ? 'can not access by key a non-map field' : 'can not access by index a non-array field',
  )
}
