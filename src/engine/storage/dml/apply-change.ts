import {Writer} from '../../../msgpack/writer.js'
import {boxError, type BoxError} from '../box-error.js'
import {OnDuplicate} from '../indexes/index.js'
import {ChangeType, type Request} from '../request.js'
import type {Space} from '../space.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import type {Statement} from '../txn/statement.js'
import {parseOperations} from '../update/operations.js'
import {applyOperations} from '../update/update.js'

/** Hears of what an upsert left out, which is not an error of the request. */
export type SkipListener = (error: BoxError) => void

const updated = new Writer()

/** The tuple that an update or a delete is aimed at. */
export function findTarget(space: Space, {indexId, bytes, keyStart}: Request): TupleRef {
  const index = space.requireIndex(indexId)
  index.validateUniqueKey(bytes, keyStart)
  return index.get(bytes, keyStart)
}

/** What a request's operations make of a tuple, in a writer that the next call reuses. */
export function updateOf({store, format}: Space, tuple: TupleRef, request: Request, onSkip?: SkipListener): Writer {
  const operations = parseOperations(request.bytes, request.opsStart, request.indexBase, format)
  applyOperations(updated.reset(), store.bytes(tuple), store.start(tuple), store.end(tuple), operations, format, onSkip)
  return updated
}

export function hasSamePrimaryKey({primary, store}: Space, a: TupleRef, b: TupleRef): boolean {
  return primary.keyDef.compareTuples(store.bytes(a), store.start(a), store.bytes(b), store.start(b)) === 0
}

export function primaryKeyChanged(space: Space): BoxError {
  return boxError('CANT_UPDATE_PRIMARY_KEY', space.primary.def.name, space.def.name)
}

/** Carries a request out on the statement's space, and notes the tuples in the statement. A failure changes nothing. */
export function applyChange(statement: Statement, request: Request, onSkip: SkipListener): void {
  switch (request.type) {
    case ChangeType.replace:
      return putRequested(statement, request, OnDuplicate.displace)
    case ChangeType.insert:
      return putRequested(statement, request, OnDuplicate.fail)
    case ChangeType.update:
      return update(statement, findTarget(statement.space, request), request, undefined)
    case ChangeType.delete:
      return put(statement, findTarget(statement.space, request), NO_TUPLE, OnDuplicate.fail)
    case ChangeType.upsert:
      return upsert(statement, request, onSkip)
    case ChangeType.nop:
      return
    default:
      throw boxError('UNKNOWN_REQUEST_TYPE', request.type)
  }
}

function put(statement: Statement, oldTuple: TupleRef, newTuple: TupleRef, onDuplicate: OnDuplicate): void {
  if (oldTuple === NO_TUPLE && newTuple === NO_TUPLE) return
  try {
    statement.oldTuple = statement.space.replace(oldTuple, newTuple, onDuplicate)
    statement.newTuple = newTuple
  } catch (error) {
    if (newTuple !== NO_TUPLE) statement.space.store.release(newTuple)
    throw error
  }
}

function putRequested(statement: Statement, {bytes, tupleStart, tupleEnd}: Request, onDuplicate: OnDuplicate): void {
  put(statement, NO_TUPLE, statement.space.makeTuple(bytes, tupleStart, tupleEnd), onDuplicate)
}

function update(statement: Statement, oldTuple: TupleRef, request: Request, onSkip: SkipListener | undefined): void {
  if (oldTuple === NO_TUPLE) return
  const {space} = statement
  const {bytes, pos} = updateOf(space, oldTuple, request, onSkip)
  const newTuple = space.makeTuple(bytes, 0, pos)
  if (hasSamePrimaryKey(space, oldTuple, newTuple)) return put(statement, oldTuple, newTuple, OnDuplicate.fail)
  space.store.release(newTuple)
  if (onSkip) return onSkip(primaryKeyChanged(space))
  throw space.primary.findLike(bytes, 0) === NO_TUPLE ? primaryKeyChanged(space) : space.primary.duplicateKey()
}

function upsert(statement: Statement, request: Request, onSkip: SkipListener): void {
  const {space} = statement
  space.format.validate(request.bytes, request.tupleStart)
  const oldTuple = space.primary.findLike(request.bytes, request.tupleStart)
  if (oldTuple !== NO_TUPLE) return update(statement, oldTuple, request, onSkip)
  parseOperations(request.bytes, request.opsStart, request.indexBase, space.format)
  putRequested(statement, request, OnDuplicate.fail)
}
