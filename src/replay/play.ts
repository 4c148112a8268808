import {createHash} from 'node:crypto'
import {resolve} from 'node:path'
import {withInterruption} from '../cli/interruption.js'
import type {Progress} from '../cli/progress.js'
import {openChannel, type Channel} from '../console/channel.js'
import {describeTarget, type Target} from '../console/target.js'
import {CtlError} from '../errors/ctl-error.js'
import {ServerError} from '../iproto/client.js'
import {readFileHeader} from '../xlog/directory.js'
import type {FilterOptions} from '../xlog/filter.js'
import {Batcher} from './batcher.js'
import {explainHalt} from './halt.js'
import {reportOf, type PlayReport} from './play-report.js'
import {Pump} from './pump.js'
import {checkMappingsUsed, planRoutes, routingFailure, type Route, type SpaceMapping} from './routes.js'
import {checkIdsAreFree, SchemaRows} from './schema-rows.js'
import {openSource, type SourceFiles} from './source/files.js'
import {planSource, type SourcePlan} from './source/plan.js'
import {FIRST_SNAPSHOT_POSITION, formatPosition, parsePosition} from './source/position.js'
import {Selection} from './source/selection.js'
import {surveySource, type Survey} from './source/survey.js'
import {readSpaces, readSystemTuples} from './target/catalog.js'
import {LuaSink} from './target/lua-sink.js'
import {PlainSink} from './target/plain-sink.js'
import {ServerCode, type Sink, type SinkOptions} from './target/sink.js'

export interface PlayOptions extends SinkOptions {
  paths: readonly string[]
  filter: FilterOptions
  mappings: readonly SpaceMapping[]
  dryRun: boolean
  /** The command's own arguments, from which the command that resumes it is made. */
  argv: readonly string[]
  progress: Progress
}

/** A play that has been verified and checked against its target, with nothing applied yet. */
interface PreparedPlay {
  plan: SourcePlan
  survey: Survey
  routes: Route[]
  schemaRows: SchemaRows | undefined
  failure: CtlError | undefined
}

export interface PlayResult {
  report: PlayReport
  /** Why not everything was applied, or in a dry run would be. */
  failure: CtlError | undefined
}

/** Names a play by what it takes and where it puts it, so that the target knows it again. */
function playKey({paths, filter, mappings}: PlayOptions): string {
  const identity = [paths.map((path) => resolve(path)), {...filter, limit: undefined}, mappings]
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex')
}

async function openSink(channel: Channel, options: PlayOptions): Promise<Sink> {
  try {
    return await LuaSink.install(channel, playKey(options), options)
  } catch (error) {
    if (!(error instanceof ServerError && error.code === ServerCode.accessDenied && channel.client)) throw error
    options.progress.warn(
      'this user may not execute, so rows go one by one as plain requests, and transactions are not atomic',
    )
    return new PlainSink(channel.client, options.onConflict)
  }
}

function rememberedPosition(sink: Sink): string {
  if (sink.rememberedPosition !== undefined) return sink.rememberedPosition
  throw new CtlError('the target does not remember this play: it applied none of it, or has restarted since', [
    'if none of its rows are in the target, run the command without --resume',
    'otherwise empty the target and start again, or find its last row with `ctl cat` and use --from',
  ])
}

async function prepare(channel: Channel, sources: SourceFiles[], options: PlayOptions): Promise<PreparedPlay> {
  const {filter, mappings} = options
  const resume = options.resume === undefined ? undefined : parsePosition(options.resume)
  const plan = planSource(sources, filter, resume)
  const survey = surveySource(plan, {filter, start: resume?.position ?? FIRST_SNAPSHOT_POSITION}, options.progress)
  for (const warning of survey.warnings) options.progress.warn(warning)

  const first = plan.snapshot ?? plan.logs[0]
  const spaces = await readSpaces(channel, {withTypes: first !== undefined && readFileHeader(first).format === '0.11'})
  const routes = planRoutes(survey.uses.values(), mappings, spaces)
  if (!resume) checkMappingsUsed(mappings, routes)
  const failure = routingFailure(routes, spaces)
  const existing = survey.schemaRows > 0 ? await readSystemTuples(channel) : undefined
  if (existing) checkIdsAreFree(survey.created, existing)
  return {plan, survey, routes, schemaRows: existing && new SchemaRows(existing), failure}
}

async function apply({plan, survey, routes, schemaRows}: PreparedPlay, sink: Sink, options: PlayOptions) {
  const start = plan.snapshot ? survey.options.start : Math.max(survey.options.start, 0)
  const format = (position: number) => formatPosition(position, plan.snapshot?.signature)
  const selection = new Selection(plan, survey.options)
  const {batchBytes} = sink
  const batcher = new Batcher(selection, {
    routes,
    schemaRows,
    batchBytes,
    start,
    last: survey.lastPosition,
    formatPosition: format,
  })
  const pump = new Pump(sink, start)
  try {
    const onProgress = () => options.progress.update('applying', pump.rows, survey.rows)
    await withInterruption((signal) => pump.run(batcher.batches(), signal, onProgress))
  } finally {
    selection.history.close()
  }
  if (schemaRows?.skippedAdminPassword)
    options.progress.warn("the target's admin keeps its own password, not the source's")
  const {limit} = options.filter
  const stop =
    pump.halt &&
    explainHalt(pump.halt, {
      plan,
      atomic: sink.atomic,
      argv: options.argv,
      rowsLeft: limit && Math.max(0, limit - pump.rows),
      resumeAt: format(pump.position),
      translating: batcher.position,
    })
  return {pump, stop}
}

/** Verifies the files, checks them against the target, and applies them. It throws only while nothing is applied. */
export async function play(target: Target, given: PlayOptions): Promise<PlayResult> {
  const channel = await openChannel(target)
  const sources: SourceFiles[] = []
  try {
    for (const path of given.paths) sources.push(await openSource(path))
    // Opening the sink also stops what is left of an earlier run, which a dry run must not do.
    const sink = given.dryRun ? undefined : await openSink(channel, given)
    const options = sink && given.resume === 'auto' ? {...given, resume: rememberedPosition(sink)} : given
    const prepared = await prepare(channel, sources, options)
    if (!sink) return {report: reportOf(describeTarget(target), prepared), failure: prepared.failure}
    if (prepared.failure) throw prepared.failure
    const {pump, stop} = await apply(prepared, sink, options)
    return {report: reportOf(describeTarget(target), prepared, {pump, atomic: sink.atomic, stop}), failure: stop?.error}
  } finally {
    channel.close()
    for (const source of sources) source.dispose()
  }
}
