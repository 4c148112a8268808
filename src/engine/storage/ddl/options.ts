import type {BoxError} from '../box-error.js'
import {isUnsigned, type Value, type ValueMap} from './system-row.js'

interface OptionTypes {
  boolean: boolean
  unsigned: number
  integer: number
  float: number
  string: string
  /** An option of older versions, which is ignored. */
  legacy: never
}

type OptionSpec = Readonly<Record<string, keyof OptionTypes>>
export type Options<Spec extends OptionSpec> = {[Name in keyof Spec]?: OptionTypes[Spec[Name]]}

const FITS: Record<keyof OptionTypes, (value: Value) => boolean> = {
  boolean: (value) => typeof value === 'boolean',
  unsigned: (value) => isUnsigned(value) && value <= 0xffffffffn,
  integer: (value) => typeof value === 'bigint',
  float: (value) => typeof value === 'bigint' || typeof value === 'number',
  string: (value) => typeof value === 'string',
  legacy: () => true,
}

/** Reads a map of options, refusing those that the spec lacks unless `ignoresUnknown`. */
export function readOptions<Spec extends OptionSpec>(
  map: ValueMap,
  spec: Spec,
  failure: (reason: string) => BoxError,
  ignoresUnknown = false,
): Options<Spec> {
  const options: Record<string, Value> = {}
  for (const [name, value] of map) {
    if (typeof name !== 'string') throw failure('key must be a string')
    const type = Object.hasOwn(spec, name) ? spec[name] : undefined
    if (!type && !ignoresUnknown) throw failure(`unexpected option '${name}'`)
    if (!type) continue
    if (!FITS[type](value)) throw failure(`'${name}' must be ${type}`)
    options[name] = typeof value === 'bigint' ? Number(value) : value
  }
  return options as Options<Spec>
}

const NULLABLE_ACTIONS = ['none', 'rollback', 'abort', 'fail', 'ignore', 'replace', 'default']

/** SQL's way to state nullability must agree with `is_nullable`. */
export function checkNullableAction(
  action: string | undefined,
  isNullable: boolean,
): 'unknown' | 'conflicting' | undefined {
  if (action === undefined) return undefined
  if (!NULLABLE_ACTIONS.includes(action.toLowerCase())) return 'unknown'
  return (action.toLowerCase() === 'none') === isNullable ? undefined : 'conflicting'
}
