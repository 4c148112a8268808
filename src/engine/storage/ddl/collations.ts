/** What the rows of `_collation` do. */
import {icuOrder, type IcuOptions} from '../../../msgpack/tuple/collation.js'
import {boxError, UnsupportedFeatureError} from '../box-error.js'
import type {Collation} from '../schema/definitions.js'
import type {Space} from '../space.js'
import type {DdlContext} from './ddl-context.js'
import {readOptions} from './options.js'
import type {SystemRow} from './system-row.js'

const OPTIONS_FIELD = 5
const ON_OFF = ['ON', 'OFF']
const CHOICES = {
  french_collation: ON_OFF,
  alternate_handling: ['NON_IGNORABLE', 'SHIFTED'],
  case_first: ['OFF', 'UPPER_FIRST', 'LOWER_FIRST'],
  case_level: ON_OFF,
  normalization_mode: ON_OFF,
  strength: ['PRIMARY', 'SECONDARY', 'TERTIARY', 'QUATERNARY', 'IDENTICAL'],
  numeric_collation: ON_OFF,
}
const OPTION_NAMES = Object.keys(CHOICES) as (keyof typeof CHOICES)[]
const OPTION_SPEC = Object.fromEntries(OPTION_NAMES.map((name) => [name, 'string' as const]))

function readIcuOptions(row: SystemRow): IcuOptions {
  const given = readOptions(row.map(OPTIONS_FIELD), OPTION_SPEC, (reason) =>
    boxError('WRONG_COLLATION_OPTIONS', OPTIONS_FIELD, reason),
  )
  const options: IcuOptions = {}
  for (const name of OPTION_NAMES) {
    const value = given[name]?.toUpperCase()
    if (value === undefined || value === 'DEFAULT') continue
    if (!CHOICES[name].includes(value)) {
      throw boxError('CANT_CREATE_COLLATION', `ICU wrong ${name} option setting, expected ${CHOICES[name].join(' | ')}`)
    }
    options[name] = value
  }
  return options
}

function icuComparison(name: string, locale: string, icu: IcuOptions): Collation['compare'] {
  const needsFourthLevel =
    icu.alternate_handling === 'SHIFTED' && (icu.strength === 'QUATERNARY' || icu.strength === 'IDENTICAL')
  if (icu.french_collation === 'ON' || needsFourthLevel || (icu.case_level === 'ON' && icu.strength === 'SECONDARY')) {
    throw new UnsupportedFeatureError(`the ICU options of collation '${name}'`)
  }
  return icuOrder(locale, icu)
}

function readCollation(row: SystemRow): Collation {
  const name = row.name(1, 'IDENTIFIER', 'collation')
  const type = row.string(3).toUpperCase()
  if (type !== 'ICU' && type !== 'BINARY') throw boxError('CANT_CREATE_COLLATION', 'unknown collation type')
  const icu = readIcuOptions(row)
  return {
    id: row.uint(0),
    name,
    ownerId: row.uint(2),
    compare: type === 'ICU' ? icuComparison(name, row.string(4), icu) : undefined,
  }
}

function usesCollation(space: Space, collation: Collation): boolean {
  return [...space.def.fields, ...space.indexes.flatMap(({def}) => def.parts)].some(
    (user) => user.collation === collation,
  )
}

export function applyCollationRow(context: DdlContext): void {
  const {schema, oldRow, newRow} = context
  if (oldRow && newRow) throw boxError('UNSUPPORTED', 'collation', 'alter')
  const collation = newRow ? readCollation(newRow) : schema.collations.require(context.row.uint(0))
  if (!newRow && collation.id === 0) throw boxError('DROP_COLLATION', collation.name, 'system collation')
  context.checkAccess('collation', collation)
  // The next snapshot would hold an index that nothing could load.
  if (!newRow && !context.isReplayed && [...schema.spaces.values()].some((space) => usesCollation(space, collation))) {
    throw boxError('DROP_COLLATION', collation.name, 'it is in use')
  }
  context.register(schema.collations, collation.id, newRow && collation)
}
