import {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import type {Caller} from '../caller.js'
import {ChangeType, Request} from '../request.js'
import type {Space} from '../space.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'
import {Statement} from '../txn/statement.js'
import {parseOperations} from '../update/operations.js'
import {findTarget, hasSamePrimaryKey, primaryKeyChanged, updateOf} from './apply-change.js'

function findOldTuple(space: Space, request: Request): TupleRef {
  if (request.type === ChangeType.update || request.type === ChangeType.delete) return findTarget(space, request)
  const key = new Writer(64)
  space.primary.keyDef.extract(key, request.bytes, request.tupleStart)
  space.primary.validateUniqueKey(key.bytes, 0)
  return space.primary.get(key.bytes, 0)
}

/** The tuple that the request would store. The format is not checked, as a trigger may yet mend it. */
function proposedTuple(space: Space, request: Request, oldTuple: TupleRef): Buffer | undefined {
  const {type, bytes} = request
  if (type === ChangeType.delete) return undefined
  if (type === ChangeType.update) return updateOf(space, oldTuple, request).view()
  if (type === ChangeType.upsert) {
    if (oldTuple !== NO_TUPLE) return updateOf(space, oldTuple, request, () => undefined).view()
    parseOperations(bytes, request.opsStart, request.indexBase, space.format)
  }
  return bytes.subarray(request.tupleStart, request.tupleEnd)
}

/** The request that takes a space from the preview's old tuple to its new one. */
function requestFor({space, oldTuple, newTuple}: Statement): Request {
  const {store, def} = space
  const request = new Request()
  if (newTuple === oldTuple) return request
  if (newTuple === NO_TUPLE) {
    const key = new Writer(64)
    space.primary.keyDef.extract(key, store.bytes(oldTuple), store.start(oldTuple))
    return request.assign(ChangeType.delete, def.id, key.view())
  }
  space.format.validate(store.bytes(newTuple), store.start(newTuple))
  if (oldTuple !== NO_TUPLE && !hasSamePrimaryKey(space, oldTuple, newTuple)) throw primaryKeyChanged(space)
  return request.assign(ChangeType.replace, def.id, Buffer.from(store.view(newTuple)))
}

/** Shows a change to the space's before_replace triggers, and returns the request to carry out. */
export function runBeforeReplace(statement: Statement, request: Request, caller: Caller): Request {
  const {space} = statement
  const preview = new Statement(space, request.type)
  preview.oldTuple = findOldTuple(space, request)
  if (preview.oldTuple === NO_TUPLE && (request.type === ChangeType.update || request.type === ChangeType.delete)) {
    return request
  }
  const borrowed: TupleRef[] = []
  const borrow = (tuple: Buffer | null | undefined) =>
    tuple ? borrowed[borrowed.push(space.store.addUnmetered(tuple, 0, tuple.length)) - 1]! : NO_TUPLE
  try {
    const proposed = (preview.newTuple = borrow(proposedTuple(space, request, preview.oldTuple)))
    for (const trigger of space.beforeReplace) {
      const verdict = trigger(preview, caller)
      if (statement.isUndone) throw boxError('TRANSACTION_YIELD')
      if (verdict !== undefined) preview.newTuple = typeof verdict === 'number' ? verdict : borrow(verdict)
    }
    return preview.newTuple === proposed ? request : requestFor(preview)
  } finally {
    for (const tuple of borrowed) space.store.release(tuple)
  }
}
