// C types, as LuaJIT lays them out on a 64-bit system. They are interned, so `===` tells whether two are the same.
import {LuaError} from '../../../lua/lua-error.js'
import type {Ref} from '../../../lua/stack.js'

export const Qualifier = {const: 1, volatile: 2} as const
export const POINTER_BYTES = 8
/** The largest object, as in LuaJIT. */
export const MAX_SIZE_BYTES = 2 ** 31 - 1
/** Types are never freed, so their number is capped, as in LuaJIT. */
const MAX_TYPES = 65_536

export interface Field {
  /** Undefined for an anonymous struct or union. */
  name: string | undefined
  type: CType
  offset: number
  /** Of a bit field: where it lies within the integer at `offset`. */
  bits?: {position: number; width: number}
}

export interface Layout {
  size: number
  alignment: number
  fields: Field[]
  /** With the fields of anonymous members. */
  fieldsByName: Map<string, Field>
}

/** A struct, union or enum. It may be named long before it is defined. */
export interface Tag {
  keyword: 'struct' | 'union' | 'enum'
  name: string
  id: number
  layout?: Layout
  constants: Map<string, number>
  /** What `ffi.metatype` gave it. */
  metatable?: Ref
}

export type Shape =
  | {kind: 'void'}
  | {kind: 'bool' | 'integer' | 'float'; size: number; isUnsigned: boolean}
  | {kind: 'enum' | 'record'; tag: Tag}
  | {kind: 'pointer' | 'reference'; target: CType}
  | {kind: 'array'; target: CType; length: number | '?' | undefined}
  | {kind: 'function'; target: CType; parameters: CType[]; isVariadic: boolean}

export type CType = Shape & {id: number; qualifiers: number; forcedAlignment: number}
export type ArrayType = Extract<CType, {kind: 'array'}>
export type FunctionType = Extract<CType, {kind: 'function'}>

const typesById: CType[] = []
const typesByKey = new Map<string, CType>()

export const typeWithId = (id: number) => typesById[id]!

function keyOf(shape: Shape): string {
  if ('size' in shape) return `${shape.size} ${shape.isUnsigned}`
  if ('tag' in shape) return String(shape.tag.id)
  if (shape.kind === 'void') return ''
  if (shape.kind === 'array') return `${shape.target.id} ${shape.length ?? ''}`
  if (shape.kind !== 'function') return String(shape.target.id)
  return `${shape.target.id} ${shape.parameters.map(({id}) => id).join()} ${shape.isVariadic}`
}

export function intern(shape: Shape, qualifiers = 0, forcedAlignment = 0): CType {
  const key = `${shape.kind} ${qualifiers} ${forcedAlignment} ${keyOf(shape)}`
  let type = typesByKey.get(key)
  if (type) return type
  if (typesById.length >= MAX_TYPES) throw new LuaError('table overflow')
  type = {...shape, id: typesById.length, qualifiers, forcedAlignment}
  typesById.push(type)
  typesByKey.set(key, type)
  return type
}

export function newTaggedType(keyword: Tag['keyword'], name: string | undefined): CType & {tag: Tag} {
  const id = typesById.length
  const tag: Tag = {keyword, name: name ?? String(id), id, constants: new Map()}
  return intern({kind: keyword === 'enum' ? 'enum' : 'record', tag}) as CType & {tag: Tag}
}

export const integerType = (size: number, isUnsigned: boolean) => intern({kind: 'integer', size, isUnsigned})
export const floatType = (size: number) => intern({kind: 'float', size, isUnsigned: false})

const pointers: (CType | undefined)[] = []
const references: (CType | undefined)[] = []
export const pointerTo = (target: CType) => (pointers[target.id] ??= intern({kind: 'pointer', target}))
export const referenceTo = (target: CType) => (references[target.id] ??= intern({kind: 'reference', target}))

/** As in C, to qualify an array is to qualify its elements. */
export function qualified(type: CType, qualifiers: number): CType {
  if ((type.qualifiers | qualifiers) === type.qualifiers || type.kind === 'function') return type
  if (type.kind === 'array') return intern({...type, target: qualified(type.target, qualifiers)})
  return intern(type, type.qualifiers | qualifiers, type.forcedAlignment)
}

export const unqualified = (type: CType) => (type.qualifiers + type.forcedAlignment === 0 ? type : intern(type))
export const dereferenced = (type: CType) => (type.kind === 'reference' ? type.target : type)
export const qualifiersOf = (type: CType): number =>
  type.kind === 'array' ? qualifiersOf(type.target) : type.qualifiers

export const VOID = intern({kind: 'void'})
export const BOOL = intern({kind: 'bool', size: 1, isUnsigned: true})
export const CHAR = integerType(1, false)
export const INT = integerType(4, false)
export const INT64 = integerType(8, false)
export const UINT64 = integerType(8, true)
export const DOUBLE = floatType(8)
export const VOID_POINTER = pointerTo(VOID)
export const CONST_CHAR = qualified(CHAR, Qualifier.const)

export const isArithmetic = (type: CType) => 'size' in type || type.kind === 'enum'
export const isAggregate = (type: CType) => type.kind === 'array' || type.kind === 'record'

/** The function that a value of this type calls, if it is a function or points to one. */
export function calledType(type: CType): FunctionType | undefined {
  const called = type.kind === 'pointer' ? type.target : type
  return called.kind === 'function' ? called : undefined
}

/** The `[?]` array that a type is, or ends with. */
export function variablePart(type: CType): ArrayType | undefined {
  const last = type.kind === 'record' ? type.tag.layout?.fields.at(-1)?.type : type
  return last?.kind === 'array' && last.length === '?' ? last : undefined
}

/** Undefined for a type that has no size. Of a struct that ends with `[?]`, the size without that. */
export function sizeOf(type: CType): number | undefined {
  switch (type.kind) {
    case 'bool':
    case 'integer':
    case 'float':
      return type.size
    case 'pointer':
    case 'reference':
      return POINTER_BYTES
    case 'enum':
    case 'record':
      return type.tag.layout?.size
    case 'array':
      return typeof type.length === 'number' ? type.length * sizeOf(type.target)! : undefined
    default:
      return undefined
  }
}

/** The size of a type that has a variable part, with so many elements in it. */
export function variableSizeOf(type: CType, count: number): number | undefined {
  const size = (sizeOf(type) ?? 0) + count * sizeOf(variablePart(type)!.target)!
  return count >= 0 && size <= MAX_SIZE_BYTES ? size : undefined
}

export function alignmentOf(type: CType): number {
  if (type.forcedAlignment > 0) return type.forcedAlignment
  if (type.kind === 'array') return alignmentOf(type.target)
  return ('tag' in type ? type.tag.layout?.alignment : sizeOf(type)) ?? 1
}
