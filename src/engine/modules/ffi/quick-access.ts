/**
 * The common cases of indexing, several times faster than members.ts: a number in a field or an element, and a
 * reference to a struct. Whatever is unusual, or might be an error, is declined and left to that file.
 */
import {pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {SLOT_TAG, Tag} from '../../../lua/layout.js'
import type {Lua} from '../../../lua/lua.js'
import {numberAt, wordAt} from '../../../lua/slots.js'
import {heap} from '../../../lua/vm.js'
import {descriptorAt, isWithinOwner, placeIn, pushReference, sizeIn, typeIdIn} from './cdata.js'
import {dereferenced, qualified, sizeOf, typeWithId, variablePart, type CType} from './ctype.js'
import {isOpaque} from './engine-types.js'
import {offsetOf, placeOf, viewOf, type Place} from './memory.js'
import {readAddress} from './scalars.js'

const Form = {other: 0, record: 1, int8: 2, uint8: 3, int16: 4, uint16: 5, int32: 6, uint32: 7, float: 8, double: 9}

interface Step {
  form: number
  type: CType
  /** Of a field, its offset; of an element, its size. */
  bytes: number
  isWritable: boolean
}

interface Plan {
  type: CType
  isPointer: boolean
  isOwner: boolean
  element: Step | undefined
  /** By the address of the name: Lua has one copy of each short string. */
  fields: Map<number, Step>
}

const plans: (Plan | undefined)[] = []

function formOf(type: CType): number {
  if (type.kind === 'record') return isOpaque(type) || !type.tag.layout || variablePart(type) ? Form.other : Form.record
  if (type.kind === 'float') return type.size === 8 ? Form.double : type.size === 4 ? Form.float : Form.other
  if (type.kind !== 'integer' || type.size > 4) return Form.other
  return Form.int8 + 2 * Math.log2(type.size) + Number(type.isUnsigned)
}

const stepTo = (type: CType, bytes: number): Step => ({form: formOf(type), type, bytes, isWritable: !type.qualifiers})

function makePlan(declared: CType): Plan {
  const type = dereferenced(declared)
  const isPointer = type.kind === 'pointer'
  const element = type.kind === 'pointer' || type.kind === 'array' ? type.target : undefined
  return {
    type: isPointer ? element! : type,
    isPointer,
    isOwner: !isPointer && declared.kind !== 'reference',
    element: element && stepTo(element, sizeOf(element) ?? 0),
    fields: new Map(),
  }
}

function learnField(lua: Lua, {type, fields}: Plan, name: number): Step | undefined {
  if (type.kind !== 'record' || isOpaque(type)) return undefined
  const field = type.tag.layout?.fieldsByName.get(lua.toText(2, 'latin1'))
  if (!field) return undefined
  const step = stepTo(qualified(field.type, type.qualifiers), field.offset)
  if (field.bits) step.form = Form.other
  // The name must keep its address.
  lua.ref(2)
  fields.set(name, step)
  return step
}

/** What `locate` found, beside its result. */
let foundPlace: Place = 0
let isFoundInOwner = false
let isFoundOwner = false

function locate(lua: Lua): Step | undefined {
  const descriptor = descriptorAt(lua, 1)
  if (descriptor === 0) return undefined
  const id = typeIdIn(descriptor)
  const plan = (plans[id] ??= makePlan(typeWithId(id)))
  const key = lua.slot(2)
  const isName = heap[key + SLOT_TAG] === Tag.shortString
  if (!isName && heap[key + SLOT_TAG] !== Tag.integer) return undefined
  const step = isName ? (plan.fields.get(wordAt(key)) ?? learnField(lua, plan, wordAt(key))) : plan.element
  if (!step || step.form === Form.other) return undefined
  const offset = isName ? step.bytes : step.bytes * numberAt(key, Tag.integer)
  if (plan.isPointer) {
    const address = readAddress(placeIn(descriptor))
    foundPlace = isName ? placeOf(address) + offset : placeOf(address && address + offset)
  } else if (isName || (offset >= 0 && offset + step.bytes <= sizeIn(descriptor))) {
    foundPlace = placeIn(descriptor) + offset
  } else return undefined
  isFoundOwner = plan.isOwner
  isFoundInOwner = plan.isOwner || isWithinOwner(descriptor)
  return step
}

function readNumber(form: number, view: DataView, at: number): number {
  if (form === Form.double) return view.getFloat64(at, true)
  if (form === Form.int32) return view.getInt32(at, true)
  if (form === Form.uint32) return view.getUint32(at, true)
  if (form === Form.uint8) return view.getUint8(at)
  if (form === Form.int8) return view.getInt8(at)
  if (form === Form.uint16) return view.getUint16(at, true)
  return form === Form.int16 ? view.getInt16(at, true) : view.getFloat32(at, true)
}

/** Pushes `object[key]`, the first two values on the stack, or returns false. */
export function getQuickly(lua: Lua): boolean {
  const step = locate(lua)
  if (!step) return false
  if (step.form !== Form.record) {
    lua.pushNumber(readNumber(step.form, viewOf(foundPlace), offsetOf(foundPlace)))
    return true
  }
  // Pushing may run a finalizer, which may index too.
  const isOwner = isFoundOwner
  pushReference(lua, step.type, foundPlace, sizeOf(step.type), isFoundInOwner)
  if (isOwner) lua.pushCopy(1)
  else pushUserValue(lua, 1)
  setUserValue(lua, -2)
  return true
}

/** Assigns the third value on the stack, or returns false. */
export function setQuickly(lua: Lua): boolean {
  const slot = lua.slot(3)
  const tag = heap[slot + SLOT_TAG]!
  const step = tag === Tag.integer || tag === Tag.double ? locate(lua) : undefined
  if (!step?.isWritable || !isFoundInOwner || step.form === Form.record) return false
  const value = numberAt(slot, tag)
  const view = viewOf(foundPlace)
  const at = offsetOf(foundPlace)
  if (step.form === Form.double) view.setFloat64(at, value, true)
  else if (step.form === Form.float) view.setFloat32(at, value, true)
  else if (!(Math.abs(value) < 2 ** 31)) return false
  else if (step.form >= Form.int32) view.setInt32(at, value, true)
  else if (step.form >= Form.int16) view.setInt16(at, value, true)
  else view.setInt8(at, value)
  return true
}
