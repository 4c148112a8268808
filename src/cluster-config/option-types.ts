import type {Scalar} from '../yaml/node.js'

type Shape =
  | {kind: 'text' | 'number' | 'integer' | 'flag' | 'size' | 'seconds' | 'anything'}
  | {kind: 'oneOf'; choices: readonly Scalar[]}
  | {kind: 'list'; item: OptionType; isSet?: boolean}
  | {kind: 'map'; item: OptionType}
  | {kind: 'either'; variants: OptionType[]}
  | {kind: 'record'; fields: Map<string, OptionType>}

export type OptionType = Shape & {
  default?: Scalar | undefined
  /** Its name in `box.cfg`. */
  boxName?: string
  needsRestart?: boolean
  isSecret?: boolean
}

/** A type, or the fields of a record. No option is called `kind`. */
type Spec = OptionType | {[field: string]: Spec}

const isType = (spec: Spec): spec is OptionType => typeof spec.kind === 'string'
const typeOf = (spec: Spec): OptionType => (isType(spec) ? spec : record(spec))

export function record(fields: Record<string, Spec>): OptionType & {kind: 'record'} {
  return {kind: 'record', fields: new Map(Object.entries(fields).map(([name, spec]) => [name, typeOf(spec)]))}
}

const scalar =
  (kind: 'text' | 'number' | 'integer' | 'flag' | 'size' | 'seconds') =>
  (fallback?: Scalar): OptionType => ({kind, default: fallback})

export const text = scalar('text')
export const number = scalar('number')
export const integer = scalar('integer')
export const flag = scalar('flag')
/** Bytes, or text such as `1.5GiB`. */
export const size = scalar('size')
/** Seconds, or text such as `10m`. */
export const seconds = scalar('seconds')
export const ANYTHING: OptionType = {kind: 'anything'}

export const oneOf = (choices: Scalar[], fallback?: Scalar): OptionType => ({kind: 'oneOf', choices, default: fallback})
export const list = (item: Spec, fallback?: null): OptionType => ({kind: 'list', item: typeOf(item), default: fallback})
export const set = (choices: string[]): OptionType => ({kind: 'list', item: oneOf(choices), isSet: true})
export const map = (item: Spec, fallback?: null): OptionType => ({kind: 'map', item: typeOf(item), default: fallback})
export function either(variants: Spec[], fallback?: Scalar): OptionType {
  return {kind: 'either', variants: variants.map(typeOf), default: fallback}
}

export const secret = (type: OptionType): OptionType => ({...type, isSecret: true})
/** An option of `box.cfg` that a reload changes. */
export const live = (spec: Spec, boxName: string): OptionType => ({...typeOf(spec), boxName})
/** An option of `box.cfg` that only a restart changes. */
export const fixed = (type: OptionType, boxName: string): OptionType => ({...type, boxName, needsRestart: true})

/** Everything below records, which is what has a `TT_*` variable, with its path. */
export function leavesOf(type: OptionType, path: string[] = []): [string[], OptionType][] {
  if (type.kind !== 'record') return [[path, type]]
  return [...type.fields].flatMap(([name, field]) => leavesOf(field, [...path, name]))
}
