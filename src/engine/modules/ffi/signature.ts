// C functions in the terms of koffi, which makes the calls.
import type {TypeObject} from 'koffi'
import {LuaError} from '../../../lua/lua-error.js'
import {loadLibc} from '../../../system/libc.js'
import {alignmentOf, sizeOf, type CType, type FunctionType} from './ctype.js'
import {storageOf, type Scalar} from './scalars.js'
import {typeName} from './type-name.js'

export type NativeFunction = (...values: unknown[]) => unknown

const nativeRecords = new Map<CType, TypeObject>()
const prototypes = new Map<FunctionType, TypeObject>()

function nativeRecord(type: CType & {kind: 'record' | 'enum'}): TypeObject {
  const {koffi} = loadLibc()
  const fields = type.tag.layout?.fields ?? []
  const isPlain = fields.length > 0 && fields.every((field) => !field.bits && sizeOf(field.type))
  if (type.tag.keyword === 'struct' && isPlain) {
    const native = koffi.struct(Object.fromEntries(fields.map((field, at) => [`f${at}`, nativeType(field.type)])))
    const agrees = fields.every(({offset}, at) => koffi.offsetof(native, `f${at}`) === offset)
    if (agrees && native.size === sizeOf(type) && native.alignment === alignmentOf(type)) return native
  }
  throw new LuaError(`passing '${typeName(type)}' by value is not supported by the bundled engine`)
}

/** Pointers travel as integers, so that koffi never reads or copies what they point at. */
export function nativeType(type: CType): string | TypeObject {
  if (type.kind === 'void') return 'void'
  if (type.kind === 'array') return loadLibc().koffi.array(nativeType(type.target), Number(type.length), 'Array')
  if (type.kind === 'record') {
    if (!nativeRecords.has(type)) nativeRecords.set(type, nativeRecord(type))
    return nativeRecords.get(type)!
  }
  const {kind, size, isUnsigned} = storageOf(type)
  return kind === 'float' ? `float${size * 8}` : `${isUnsigned ? 'u' : ''}int${size * 8}_t`
}

export function prototypeOf(type: FunctionType): TypeObject {
  let prototype = prototypes.get(type)
  if (!prototype) {
    const parameters = [...type.parameters.map(nativeType), ...(type.isVariadic ? ['...'] : [])]
    prototypes.set(type, (prototype = loadLibc().koffi.proto(nativeType(type.target), parameters)))
  }
  return prototype
}

/** koffi gives a 64-bit integer as a number if it is small. */
export function fromNative(type: CType, value: unknown): Scalar {
  const {kind, size} = storageOf(type)
  return kind === 'integer' && size === 8 ? BigInt(value as Scalar) : (value as number)
}
