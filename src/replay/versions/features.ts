import {CtlError} from '../../errors/ctl-error.js'
import {decodeFields, isMap, listOf, propertyOf} from '../../history/schema/plain-value.js'
import type {Row} from '../../xlog/row/row.js'
import {SystemSpace} from '../../xlog/system-spaces.js'

/** A part of a schema that some servers refuse, or worse, take and ignore. */
export interface Feature {
  name: string
  /** Versions of the system spaces, as `_schema` has them: of the first server with it, and of the first without. */
  since: string
  until?: string
  advice?: string
}

/** Options, and the values of `type` and `sort_order`, in the definitions of spaces and indexes. */
const WORDS_SINCE = {
  '2.1.0': 'view path',
  '2.2.1': 'func varbinary',
  '2.3.1': 'is_sync decimal double uuid',
  '2.7.1': 'hint exclude_null',
  '2.9.1': 'constraint foreign_key defer_deletes datetime interval',
  '3.0.0': 'default default_func desc data-temporary',
  '3.1.0': 'int8 uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64',
  '3.3.0': 'decimal32 decimal64 decimal128 decimal256',
}
const BY_WORD = new Map(
  Object.entries(WORDS_SINCE).flatMap(([since, words]) =>
    words.split(' ').map((word): [string, Feature] => [word, {name: `"${word}"`, since}]),
  ),
)
/** Under the same option, Tarantool 3 expects a value instead of the text of an expression. */
const SQL_DEFAULTS = {
  name: 'DEFAULT of SQL',
  since: '2.1.0',
  until: '3.0.0',
  advice: 'take the defaults out of the formats in the source, and take a snapshot',
}
/** Before Tarantool 3, SQL takes a name without quotes in capitals, and so the same text names another thing. */
const TABLES_OF_VIEW = /\b(?:from|join)\s+(\w+)/gi
const NAMES_OF_TRIGGER = /\btrigger\s+(?:if\s+not\s+exists\s+)?(\S+).*?\bon\s+(\S+)/gis
const UNQUOTED_NAMES: Feature[] = [{since: '2.1.0', until: '3.0.0'}, {since: '3.0.0'}].map((versions) => ({
  name: 'a view or an SQL trigger with lower-case names that are not in quotes',
  advice: 'make it again in the source, with the names in quotes, and take a snapshot',
  ...versions,
}))
const SQL_TRIGGERS = {name: 'SQL triggers', since: '2.1.0'}
const FUNCTION_BODIES = {name: 'the bodies of functions', since: '2.2.1'}
const SQL_EXPRESSIONS = {name: 'SQL expressions as functions', since: '2.11.0'}
const PERSISTENT_TRIGGERS = {name: 'persistent triggers', since: '3.1.0'}
const BY_SPACE: Record<number, Feature | undefined> = {
  [SystemSpace.fkConstraint]: {name: '_fk_constraint', since: '2.1.0', until: '2.11.0'},
  [SystemSpace.ckConstraint]: {name: '_ck_constraint', since: '2.2.1', until: '2.11.0'},
}

const UPGRADE = 'use `ctl restore`, and then box.schema.upgrade() on the newer server'
const SAME_VERSION = "play into a server of the source's version"

export function isAtLeast(version: string, other: string): boolean {
  return version.localeCompare(other, 'en', {numeric: true}) >= 0
}

/** Newer servers write `exclude_null = false` unasked, and Translation takes that out. */
function wordsIn(value: unknown): unknown[] {
  if (!isMap(value)) return listOf(value).flatMap(wordsIn)
  return [...Object.keys(value).filter((key) => key !== 'exclude_null' || value[key]), value.type, value.sort_order]
}

/** An index part may be a pair of a field and a type, and the path of an update may end in an option. */
function wordsOfDefinition(row: Row): unknown[] {
  const [fields, operations] = [decodeFields(row.tuple), decodeFields(row.operations)]
  const pairs = listOf(fields[5]).map((part) => listOf(part)[1])
  const paths = operations.flatMap((operation) => String(listOf(operation)[1]).match(/\w+/g) ?? [])
  return [...wordsIn([fields, operations]), ...pairs, ...paths]
}

function unquotedNames(options: unknown, pattern: RegExp): Feature[] {
  const names = [...String(propertyOf(options, 'sql')).matchAll(pattern)].flatMap((match) => match.slice(1))
  return names.some((name) => /^\w*[a-z]/.test(name)) ? UNQUOTED_NAMES : []
}

export function featuresOf(row: Row): Feature[] {
  if (row.spaceId === SystemSpace.space || row.spaceId === SystemSpace.index) {
    const words = wordsOfDefinition(row)
    const features = words.flatMap((word) => BY_WORD.get(String(word)) ?? [])
    features.push(...unquotedNames(decodeFields(row.tuple)[5], TABLES_OF_VIEW))
    return words.includes('default') ? [...features, SQL_DEFAULTS] : features
  }
  if (row.spaceId === SystemSpace.trigger) {
    return [SQL_TRIGGERS, ...unquotedNames(decodeFields(row.tuple)[2], NAMES_OF_TRIGGER)]
  }
  if (row.spaceId !== SystemSpace.func) return [BY_SPACE[row.spaceId] ?? []].flat()
  const fields = decodeFields(row.tuple)
  return [
    fields[5] && fields[2] !== 'LUA' ? [FUNCTION_BODIES] : [],
    fields[4] === 'SQL_EXPR' ? [SQL_EXPRESSIONS] : [],
    listOf(fields[19]).length > 0 ? [PERSISTENT_TRIGGERS] : [],
  ].flat()
}

/** Throws if the source relies on what the target lacks. Where the source lacked it too, a word meant nothing. */
export function checkFeatures(used: Iterable<Feature>, source: string | undefined, target: string): void {
  const has = (version: string, {since, until}: Feature) =>
    isAtLeast(version, since) && !(until && isAtLeast(version, until))
  const lacking = [...used].filter(
    (feature) => (source ? has(source, feature) : !feature.until) && !has(target, feature),
  )
  if (lacking.length === 0) return
  const names = lacking.map(({name}) => name).join(', ')
  throw new CtlError(`the source's schema uses ${names}, which the target's version lacks. Nothing was applied`, [
    ...new Set(
      lacking.map(({advice, until}) => advice ?? (until && isAtLeast(target, until) ? UPGRADE : SAME_VERSION)),
    ),
    'or create the spaces in the target, and leave out --show-system',
  ])
}
