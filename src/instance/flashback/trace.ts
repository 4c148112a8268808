import type {Engine} from '../../config/engine/engines.js'
import {KeyFilter} from '../../history/filter/key-filter.js'
import {isPlayable} from '../../history/row-change.js'
import type {Schema} from '../../history/schema/schema.js'
import {keyedFields} from '../../history/schema/system-rows.js'
import {channelOver} from '../../iproto/channel.js'
import {dial} from '../../iproto/dial.js'
import {loadSessionModule} from '../../iproto/session-module.js'
import type {Progress} from '../../system/progress.js'
import {Row} from '../../xlog/row/row.js'
import {isDataChange} from '../../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../../xlog/system-spaces.js'
import {openPlanned} from '../private-engine/past.js'
import {Replayer} from './replayer.js'
import type {Survey} from './survey.js'
import tracerSource from './tracer.lua'
import {beginWalk, spaceEmptiedBy} from './walk.js'

const ROWS_PER_REPORT = 8192

/** What a chosen row did to one tuple. A row that empties a space makes one for each tuple. */
export interface TupleChange extends Pick<Row, 'type' | 'replicaId' | 'lsn' | 'timestamp' | 'spaceId'> {
  emptiedBy?: 'truncate' | 'drop'
  /** Undefined stands for no tuple. */
  before: Buffer | undefined
  after: Buffer | undefined
}

/** Hears of the rows in their order. The schema that it was made with is then that before the row. */
export interface Listener {
  changed(change: TupleChange): void
  /** A change that is not chosen, from the first chosen row to the end of the logs. */
  passed?(row: Row): void
  /** Any row of a system space from there on, after the changes that it made. */
  passedSystemRow?(row: Row, isChosen: boolean): void
  /** What made a space that a chosen row drops. */
  defined?(spaceId: number, definition: Buffer): void
}

export interface TraceOptions {
  progress: Progress
  engine?: Engine | undefined
}

/** The other system spaces describe the instance and its replica set, of which the private engine is no part. */
function shapesData(row: Row): boolean {
  const {spaceId} = row
  if (spaceId === SystemSpace.schema) return keyedFields(row)[0] === 'version'
  return spaceId > SystemSpace.schema && spaceId <= SystemSpace.funcIndex && spaceId !== SystemSpace.cluster
}

function factsOf({type, replicaId, lsn, timestamp, spaceId}: Row): TupleChange {
  return {type, replicaId, lsn, timestamp, spaceId, before: undefined, after: undefined}
}

class Trace {
  private number: number
  private run = 0
  private readonly lastNumber: number

  constructor(
    private readonly survey: Survey,
    private readonly schema: Schema,
    private readonly replayer: Replayer,
    private readonly listener: Listener,
  ) {
    this.number = survey.prefix!.rows - 1
    this.lastNumber = survey.last!.number
  }

  get isOver(): boolean {
    return this.number >= this.lastNumber && !this.listener.passed
  }

  skip(count: number): void {
    this.number += count
  }

  /** Most rows need no waiting, and get no promise. */
  add(row: Row): Promise<void> | undefined {
    const {listener, replayer} = this
    this.number++
    if (!isDataChange(row.type)) return undefined
    if (isSystemSpace(row.spaceId) && row.spaceId !== SystemSpace.sequenceData) return this.addSystemRow(row)
    if (this.number > this.lastNumber) listener.passed?.(row)
    if (this.number > this.lastNumber || !isPlayable(row)) return undefined
    if (this.isChosen()) {
      const change = factsOf(row)
      replayer.add(row, (before, after) => {
        change.before = before
        change.after = after
        listener.changed(change)
      })
    } else {
      replayer.add(row)
      const kept = listener.passed && row.clone()
      if (kept) replayer.enqueue(() => listener.passed?.(kept))
    }
    return replayer.isFull || this.number === this.lastNumber ? replayer.flush() : undefined
  }

  private isChosen(): boolean {
    const {runs} = this.survey
    while (this.run < runs.length && runs[this.run]![1] < this.number) this.run++
    return this.run < runs.length && runs[this.run]![0] <= this.number
  }

  private async addSystemRow(row: Row): Promise<void> {
    const {survey, listener, replayer, number} = this
    await replayer.flush()
    const dropped = survey.drops.get(number)
    if (dropped !== undefined) listener.defined?.(dropped, await replayer.definition(dropped))
    const isChosen = survey.emptyings.has(number)
    if (isChosen) await this.empty(row, spaceEmptiedBy(row)!)
    listener.passedSystemRow?.(row, isChosen)
    if (number >= this.lastNumber || !shapesData(row) || !isPlayable(row)) return
    replayer.add(row)
    await replayer.flush()
  }

  private async empty(row: Row, spaceId: number): Promise<void> {
    const primaryKey = this.schema.primaryKey(spaceId)
    if (!primaryKey) return
    const {key} = this.survey.choice
    const [filter, stored] = [key && new KeyFilter(key), new Row()]
    const facts = {...factsOf(row), spaceId}
    const emptiedBy = row.spaceId === SystemSpace.truncate ? 'truncate' : 'drop'
    await this.replayer.eachTuple(spaceId, (before) => {
      stored.bytes = before
      stored.tupleEnd = stored.end = before.length
      if (filter?.matches(stored, primaryKey) !== false) this.listener.changed({...facts, emptiedBy, before})
    })
  }
}

/** Replays the chosen rows of a survey that found some in a private engine, which alone knows what each did. */
export async function traceChanges<Heard extends Listener>(
  survey: Survey,
  listen: (schema: Schema) => Heard,
  {progress, engine}: TraceOptions,
): Promise<Heard> {
  const {reader, schema} = beginWalk(survey.start)
  const prefix = survey.prefix!
  const opening = openPlanned({...survey.start, prefix}, {progress, engine, isWritable: true})
  let channel
  try {
    // The engine recovers these rows meanwhile.
    for (let left = prefix.rows, rows; left > 0 && (rows = reader.next()); left -= rows.length) {
      for (const row of rows) schema.apply(row)
    }
    const past = await opening
    channel = await channelOver(await dial(past.uri.address), past.uri)
    const listener = listen(schema)
    const trace = new Trace(survey, schema, new Replayer(await loadSessionModule(channel, tracerSource)), listener)
    for (let rows, count = 1; !trace.isOver && (rows = reader.next()); count++) {
      if (survey.rollbacks.cancels(rows)) {
        trace.skip(rows.length)
        continue
      }
      for (const row of rows) {
        const pending = trace.add(row)
        if (pending) await pending
        schema.apply(row)
      }
      if (count % ROWS_PER_REPORT === 0) progress.update('replaying the rows', reader.shareRead, 1)
    }
    return listener
  } finally {
    reader.close()
    channel?.close()
    await opening.then(
      (past) => past.close(),
      () => undefined,
    )
  }
}
