import {createHash} from 'node:crypto'
import {resolve} from 'node:path'
import {openChannel, type Channel} from '../console/channel.js'
import {describeTarget, type Target} from '../console/target.js'
import {CtlError} from '../errors/ctl-error.js'
import type {Source} from '../history/source.js'
import {resolveSources} from '../instance/data/sources.js'
import {ServerError} from '../iproto/client.js'
import {ServerCode} from '../iproto/constants.js'
import {withInterruption} from '../terminal/interruption.js'
import {BatchSender} from './batch-sender.js'
import {Batcher} from './batcher.js'
import type {HeldRules} from './held-rules.js'
import {reportOf, type PlayReport, type PlayRun} from './play-report.js'
import {preparePlay, type PreparedPlay, type PrepareOptions} from './prepare.js'
import {formatPosition, parsePosition} from './source/position.js'
import {Selection} from './source/selection.js'
import {explainStop, interruptedEarly} from './stop-report.js'
import {readSchemaTuples, readSpaces} from './target/catalog.js'
import {LuaSink} from './target/lua-sink.js'
import {PlainSink} from './target/plain-sink.js'
import type {Sink, SinkOptions} from './target/sink.js'
import {claimQueue} from './target/synchronous-queue.js'

export interface PlayOptions extends SinkOptions, PrepareOptions {
  /** The value of `--config`. */
  config?: string | undefined
  paths: readonly string[]
  dryRun: boolean
  /** The command's own arguments, from which the command that resumes it is made. */
  argv: readonly string[]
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

/** A dry run goes through every step but the last, so its counts are those of a real one. */
const NO_SINK: Sink = {
  atomic: true,
  window: 1,
  batchBytes: 2 ** 20,
  apply: ({changeCount}) => Promise.resolve({applied: changeCount, conflicts: 0}),
}

async function openSink(channel: Channel, options: PlayOptions): Promise<Sink> {
  try {
    return await LuaSink.install(channel, playKey(options), options)
  } catch (error) {
    if (!(error instanceof ServerError && error.code === ServerCode.accessDenied && channel.client)) throw error
    options.progress.warn(
      'this user may not execute, so rows go one by one as plain requests, and transactions are not atomic; defaults and triggers act on them',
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

/** Asks the target, which knows best; without an answer, every space that the play may have reached is named. */
async function spacesWithoutRules(channel: Channel, rules: HeldRules | undefined): Promise<string[]> {
  if (!rules?.spaceNames.length) return []
  const answers = [readSchemaTuples(channel), readSpaces(channel, {withTypes: false})] as const
  await Promise.all(answers).then(
    ([tuples, spaces]) => rules.recall(tuples, spaces),
    () => undefined,
  )
  return rules.spaceNames
}

async function apply(
  prepared: PreparedPlay,
  [channel, sink]: [Channel, Sink],
  options: PlayOptions,
  signal: AbortSignal,
): Promise<PlayRun> {
  const {plan, survey, routes, schemaRows, heldRules} = prepared
  const {argv, dryRun, filter, progress, onConflict} = options
  for (const {name} of heldRules?.lifted ?? []) {
    progress.warn(`${name} goes without its foreign keys while the snapshot loads`)
  }
  const format = (position: number) => formatPosition(position, plan.snapshot?.signature)
  const range = {start: survey.options.start, last: survey.lastPosition, formatPosition: format}
  const selection = new Selection(plan, survey.options)
  const batcher = new Batcher(selection, {
    routes,
    schemaRows,
    heldRules,
    onConflict,
    batchBytes: sink.batchBytes,
    ...range,
  })
  const sender = new BatchSender(sink, range.start)
  await sender.run(batcher.batches(), signal, () =>
    progress.update(dryRun ? 'checking' : 'applying', sender.rows, survey.rows),
  )
  selection.reader.close()
  if (schemaRows?.skippedAdminPassword) progress.warn("the target's admin keeps its own password, not the source's")

  const {atomic} = sink
  const rowsLeft = filter.limit && Math.max(0, filter.limit - sender.rows)
  const context = {
    plan,
    atomic,
    argv,
    dryRun,
    rowsLeft,
    resumeAt: format(sender.position),
    translating: batcher.position,
    withoutRules: sender.stop && !dryRun && sender.position < 0 ? await spacesWithoutRules(channel, heldRules) : [],
  }
  return {sender, atomic, stop: sender.stop && explainStop(sender.stop, context)}
}

async function playOver(channel: Channel, label: string, sources: Source[], given: PlayOptions): Promise<PlayResult> {
  const sink = given.dryRun ? NO_SINK : await openSink(channel, given)
  const options = given.resume === 'auto' ? {...given, resume: rememberedPosition(sink)} : given
  return withInterruption(async (signal) => {
    const prepared = await preparePlay(channel, sources, {...options, signal}).catch((error: unknown) => {
      throw signal.aborted ? interruptedEarly(options.argv) : error
    })
    const {failure} = prepared
    if (failure && !options.dryRun) throw failure
    if (failure) return {report: reportOf(label, prepared, options), failure}
    if (sink instanceof LuaSink) await claimQueue(channel, prepared.routes, options.progress)
    const run = await apply(prepared, [channel, sink], options, signal)
    return {report: reportOf(label, prepared, options, run), failure: run.stop?.error}
  })
}

/** Verifies the files, checks them against the target, and applies them. It throws only while nothing is applied. */
export async function play(target: Target, options: PlayOptions): Promise<PlayResult> {
  // The target takes note of the position, so a mistyped one must fail first.
  if (options.resume !== undefined && options.resume !== 'auto') parsePosition(options.resume)
  const channel = await openChannel(target)
  try {
    const sources = await resolveSources(options.paths, {
      readsTwice: true,
      config: options.config,
      wanted: options.filter,
    })
    return await playOver(channel, describeTarget(target), sources, options)
  } finally {
    channel.close()
  }
}
