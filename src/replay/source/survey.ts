import {setImmediate as nextTurn} from 'node:timers/promises'
import {CtlError} from '../../errors/ctl-error.js'
import {isDamage} from '../../history/problem.js'
import type {Schema} from '../../history/schema/schema.js'
import {Rollbacks} from '../../history/transactions.js'
import type {Progress} from '../../terminal/progress.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../../xlog/system-spaces.js'
import {isBuiltInFunction, keyedFields} from '../../history/schema/system-rows.js'
import {featuresOf, type Feature} from '../versions/features.js'
import type {SourcePlan} from './plan.js'
import {skimShapes} from './row-shapes.js'
import {Selection, type ChosenRow, type SelectionOptions} from './selection.js'
import type {SourceSpace} from './source-spaces.js'

const ROWS_PER_REPORT = 16_384

/** What a play will do to one space of the source. */
export interface SpaceUse {
  space: SourceSpace
  rows: number
  truncates: number
  /** Whether any of its rows come from the snapshot. */
  isInSnapshot: boolean
  /** Whether the rows that create it, or drop it, are among the chosen. */
  isCreated: boolean
  isDropped: boolean
  isMadeSynchronous: boolean
}

/** A user, a function or a sequence that the play creates. */
export interface NamedObject {
  spaceId: number
  id: number
  name: string
}

/** What a first pass, which verifies the files, has found. */
export interface Survey {
  /** With these, a second pass chooses the same rows. */
  options: SelectionOptions
  /** The position of the last chosen row. Files that grow meanwhile are read no further. */
  lastPosition: number
  rows: number
  transactions: number
  schemaRows: number
  uses: Map<number, SpaceUse>
  created: NamedObject[]
  features: Set<Feature>
  /** The ids of the built-in functions in the snapshot, whether or not their rows are chosen. */
  builtInFunctionIds: Set<number>
  /** The names of the source's spaces where its files end. */
  spaceNames: string[]
  leftOut: Selection['leftOut']
  warnings: string[]
}

export interface Watchers {
  progress: Progress
  signal?: AbortSignal
}

const NAMED_OBJECT_SPACES: readonly number[] = [SystemSpace.user, SystemSpace.func, SystemSpace.sequence]

function countSchemaRow({row}: ChosenRow, use: SpaceUse | undefined, survey: Survey, schema: Schema): void {
  survey.schemaRows++
  if (!isSystemSpace(use?.space.id ?? 0)) for (const feature of featuresOf(row)) survey.features.add(feature)
  if (use && row.spaceId === SystemSpace.space) {
    use.isCreated ||= row.type === RowType.insert
    use.isDropped ||= row.type === RowType.delete
    use.isMadeSynchronous ||= schema.isSynchronous(use.space.id)
  }
  if (row.type !== RowType.insert || !NAMED_OBJECT_SPACES.includes(row.spaceId)) return
  const fields = keyedFields(row)
  if (row.spaceId === SystemSpace.func && isBuiltInFunction(fields)) return
  const [id, , name] = fields
  survey.created.push({spaceId: row.spaceId, id: Number(id), name: String(name)})
}

function count(chosen: ChosenRow, survey: Survey, schema: Schema): void {
  const {space, role} = chosen
  let use = space && survey.uses.get(space.serial)
  if (space && !use) {
    use = {
      space,
      rows: 0,
      truncates: 0,
      isInSnapshot: false,
      isCreated: false,
      isDropped: false,
      isMadeSynchronous: false,
    }
    survey.uses.set(space.serial, use)
  }
  survey.rows++
  survey.lastPosition = chosen.position
  if (role === 'schema') countSchemaRow(chosen, use, survey, schema)
  else if (role === 'data') use!.rows++
  else use!.truncates++
  if (role === 'data' && chosen.position < 0) use!.isInSnapshot = true
}

function noteBuiltInFunction(row: Row, survey: Survey): void {
  const fields = row.spaceId === SystemSpace.func && row.tuple && keyedFields(row)
  if (fields && isBuiltInFunction(fields)) survey.builtInFunctionIds.add(Number(fields[0]))
}

async function readAll(
  selection: Selection,
  survey: Survey,
  found: Rollbacks,
  {progress, signal}: Watchers,
): Promise<void> {
  const {reader, schema} = selection
  let position = 0
  let rowsBeforeTransaction = 0
  const endTransaction = () => {
    if (survey.rows > rowsBeforeTransaction) survey.transactions++
    rowsBeforeTransaction = survey.rows
  }
  let rowsUnreported = 0
  const skimmer = skimShapes((sample) => {
    const chosen = selection.consider(sample, ++position, true)
    if (chosen) count(chosen, survey, schema)
    if (sample.isCommit || position < 0) endTransaction()
    rowsUnreported++
  })
  try {
    for (let chosen = selection.next(); chosen; chosen = selection.next()) {
      if (reader.inSnapshot) noteBuiltInFunction(selection.transaction[0]!, survey)
      else for (const row of selection.transaction) found.observe(row)
      for (const row of chosen) count(row, survey, schema)
      endTransaction()
      rowsUnreported += selection.transaction.length
      position = reader.position
      const last = selection.choosesByShape ? reader.skim(skimmer) : undefined
      if (last && !reader.inSnapshot) found.observe(last)
      if (rowsUnreported < ROWS_PER_REPORT) continue
      rowsUnreported = 0
      progress.update('verifying', reader.shareRead, 1)
      await nextTurn()
      signal?.throwIfAborted()
    }
  } catch (error) {
    // What follows the wanted rows is read only for the rollbacks that it may hold.
    if (!(isDamage(error) && selection.isComplete)) throw error
    survey.warnings.push(`past the rows that are played, ${error.message}`)
  } finally {
    reader.close()
  }
}

async function surveyOnce(
  plan: SourcePlan,
  options: SelectionOptions,
  found: Rollbacks,
  watchers: Watchers,
): Promise<Survey> {
  const selection = new Selection(plan, options)
  const counts = {lastPosition: -Infinity, rows: 0, transactions: 0, schemaRows: 0}
  const survey: Survey = {
    options,
    ...counts,
    uses: new Map(),
    created: [],
    features: new Set(),
    builtInFunctionIds: new Set(),
    spaceNames: [],
    leftOut: selection.leftOut,
    warnings: [],
  }
  await readAll(selection, survey, found, watchers)
  survey.spaceNames = selection.schema.allSpaces().map(({name}) => name)
  survey.warnings.unshift(...plan.warnings, ...selection.reader.warnings, ...selection.warnings)
  const [unknown] = selection.filter.unknownSpaceNames()
  if (unknown === undefined) return survey
  throw new CtlError(`no space of the source is known by the name "${unknown}"`, [
    'check the name; names come from the snapshot beside the logs, and without one only ids work',
  ])
}

/** Reads the files through. Throws on damage or a gap among the rows that are wanted. */
export async function surveySource(
  plan: SourcePlan,
  options: Omit<SelectionOptions, 'rollbacks'>,
  watchers: Watchers,
): Promise<Survey> {
  const found = new Rollbacks()
  const survey = await surveyOnce(plan, {...options, rollbacks: new Rollbacks()}, found, watchers)
  return found.isEmpty ? survey : surveyOnce(plan, {...options, rollbacks: found}, new Rollbacks(), watchers)
}
