import {MpType} from '../../../msgpack/types.js'
import {Writer} from '../../../msgpack/writer.js'
import {BoxError, boxError} from '../box-error.js'
import {copyValue, KeyDef} from '../key/key-def.js'
import type {FunctionDef, IndexDef} from '../schema/definitions.js'
import {fieldAt, firstItem, followPath, itemCount, MISSING, skip, typeAt} from '../../../msgpack/tuple/fields.js'
import {ANY_INDEX} from '../../../msgpack/tuple/json-path.js'
import type {TupleRef} from '../tuple/tuple-store.js'
import type {KeySource} from './derived-key-index.js'
import type {IndexOwner} from './index.js'

/** Runs the function of a functional index on a tuple, and returns its results as one MessagePack array. */
export type KeyFunctionCaller = (func: FunctionDef, tuple: TupleRef) => Buffer

/** Functions are looked up late, as a snapshot holds `_index` before `_func`. */
export interface KeyFunctions {
  require(id: number): FunctionDef
  readonly call: KeyFunctionCaller
}

function* elementOffsets(bytes: Buffer, array: number): Generator<number> {
  if (array === MISSING || typeAt(bytes, array) !== MpType.array) return
  for (let left = itemCount(bytes, array), pos = firstItem(bytes, array); left > 0; left--, pos = skip(bytes, pos)) {
    yield pos
  }
}

/** One key for each element of the array that the parts with `[*]` share. */
export function multikeySource({store}: IndexOwner, def: IndexDef): KeySource {
  const {parts} = new KeyDef(def.parts)
  const {fieldNo, steps} = parts.find((part) => part.steps.includes(ANY_INDEX))!
  const toArray = steps.slice(0, steps.indexOf(ANY_INDEX))
  const inElement = parts.map((part) =>
    part.steps.includes(ANY_INDEX) ? part.steps.slice(toArray.length + 1) : undefined,
  )
  const out = new Writer()
  return function* (tuple) {
    const bytes = store.bytes(tuple)
    const start = store.start(tuple)
    for (const element of elementOffsets(bytes, followPath(bytes, fieldAt(bytes, start, fieldNo), toArray))) {
      parts.forEach((part, i) => {
        const rest = inElement[i]
        copyValue(out, bytes, rest ? followPath(bytes, element, rest) : part.locate(bytes, start))
      })
      yield out.take()
    }
  }
}

/** The key that a function returns or, if the function is multikey, each of the keys. */
export function functionSource(owner: IndexOwner, def: IndexDef, functions: KeyFunctions): KeySource {
  const keyDef = new KeyDef(def.parts)
  const failure = (name: 'FUNC_INDEX_FUNC' | 'FUNC_INDEX_FORMAT', reason: string) =>
    boxError(name, def.name, owner.def.name, reason)

  function checkedKey(bytes: Buffer, key: number): Buffer {
    if (typeAt(bytes, key) !== MpType.array) {
      throw failure('FUNC_INDEX_FORMAT', 'supplied key type is invalid: expected array')
    }
    try {
      keyDef.validateFullKey(bytes, key)
    } catch (error) {
      throw error instanceof BoxError ? failure('FUNC_INDEX_FORMAT', error.message) : error
    }
    return bytes.subarray(firstItem(bytes, key), skip(bytes, key))
  }

  return (tuple) => {
    const func = functions.require(def.functionId)
    let results: Buffer
    try {
      results = functions.call(func, tuple)
    } catch {
      throw failure('FUNC_INDEX_FUNC', "can't evaluate function")
    }
    if (itemCount(results, 0) !== 1) throw failure('FUNC_INDEX_FORMAT', 'to many values were returned')
    const result = firstItem(results, 0)
    if (!func.isMultikey) return [checkedKey(results, result)]
    if (typeAt(results, result) !== MpType.array) {
      throw failure('FUNC_INDEX_FORMAT', "a multikey function mustn't return a scalar")
    }
    return Array.from(elementOffsets(results, result), (key) => checkedKey(results, key))
  }
}
