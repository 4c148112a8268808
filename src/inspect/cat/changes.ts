import type {FilterOptions} from '../../history/filter/row-filter.js'
import type {Schema} from '../../history/schema/schema.js'
import {resolveSources} from '../../instance/data/sources.js'
import {checkChoice, findStart} from '../../instance/flashback/choice.js'
import {Survey} from '../../instance/flashback/survey.js'
import {traceChanges, type TupleChange} from '../../instance/flashback/trace.js'
import {itemsOf} from '../../msgpack/items.js'
import {typeWord} from '../../print/rows/row-data.js'
import type {Sink} from '../../print/stdout-sink.js'
import {formatLocalTime} from '../../print/text/local-time.js'
import {quoteJson, quoteName} from '../../print/text/quoting.js'
import {formatValue} from '../../print/values/format-value.js'
import {note, paint, warn} from '../../terminal/output.js'

const FLUSH_CHARACTERS = 64 * 1024
/** A bar would be drawn among the rows. */
const WARNINGS_ONLY = {update: () => undefined, warn}

export interface ChangesOptions {
  filter: FilterOptions
  asJson: boolean
  config: string | undefined
}

const wordFor = ({emptiedBy, type}: TupleChange) => emptiedBy ?? typeWord(type).toLowerCase()

/** The numbers, from 0, of the fields whose bytes differ; none unless there are two tuples. */
function changedFields({before, after}: TupleChange): number[] {
  if (!before || !after) return []
  const [old, fresh] = [itemsOf(before), itemsOf(after)]
  return [...(old.length > fresh.length ? old : fresh).keys()].filter((at) => !(old[at] && fresh[at]?.equals(old[at])))
}

function asJsonLine(change: TupleChange, schema: Schema): string {
  const {lsn, replicaId, timestamp, spaceId, before, after} = change
  const name = schema.space(spaceId)?.name
  const value = (tuple: Buffer | undefined) => (tuple ? formatValue(tuple, 'json') : 'null')
  const facts = JSON.stringify({lsn, replicaId, timestamp, type: wordFor(change), spaceId}).slice(0, -1)
  const changed = JSON.stringify(changedFields(change).map((at) => at + 1))
  return `${facts},"space":${name === undefined ? 'null' : quoteJson(name)},"before":${value(before)},"after":${value(after)},"changed":${changed}}\n`
}

function asText(change: TupleChange, schema: Schema, colours: typeof paint.stdout): string {
  const {lsn, replicaId, timestamp, spaceId, before, after} = change
  const space = schema.space(spaceId)
  const changed = changedFields(change)
  const line = (sign: string, tuple: Buffer | undefined, colour: typeof colours.red) => {
    const fields = tuple && itemsOf(tuple).map((field) => formatValue(field, 'readable'))
    const marked = fields?.map((text, at) => (changed.includes(at) ? colour(colours.bold(`*${text}*`)) : text))
    return marked ? `  ${colour(sign)} [${marked.join(', ')}]\n` : ''
  }
  const names = changed.map((at) => (space?.fieldNames[at] ? quoteName(space.fieldNames[at]) : `field ${at + 1}`))
  const isSame = before && after ? changed.length === 0 : before === after
  const outcome = isSame ? ': no change' : names.length > 0 ? `: ${names.join(', ')}` : ''
  const place = `${formatLocalTime(timestamp)}  LSN ${lsn}${replicaId === 1 ? '' : ` of replica ${replicaId}`}`
  const heading = `${place}  ${wordFor(change)} ${space ? quoteName(space.name) : spaceId}${outcome}\n`
  return heading + line('-', before, colours.red) + line('+', after, colours.green)
}

/** Prints each chosen row as the tuple before and after it. */
export async function catChanges(texts: readonly string[], {filter, asJson, config}: ChangesOptions, sink: Sink) {
  checkChoice(filter)
  const {from = 0, since} = filter
  const sources = await resolveSources(texts, {readsTwice: true, config, wanted: {from, since}})
  const start = findStart(sources, filter, WARNINGS_ONLY, (point) => {
    warn(`changes are known only after the oldest snapshot, at ${point}: for earlier ones, name a backup too`)
  })
  const survey = Survey.take(start, filter, WARNINGS_ONLY)
  survey.reader.warnings.forEach(warn)
  if (!survey.last) {
    note('no row was chosen')
    return
  }
  const colours = paint.stdout
  let held = ''
  const flush = () => {
    sink.write(Buffer.from(held))
    held = ''
  }
  const listen = (schema: Schema) => ({
    changed(change: TupleChange) {
      held += asJson ? asJsonLine(change, schema) : asText(change, schema, colours)
      if (held.length >= FLUSH_CHARACTERS) flush()
    },
  })
  await traceChanges(survey, listen, {progress: WARNINGS_ONLY}).finally(flush)
}
