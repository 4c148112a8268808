import type {Channel} from '../../console/channel.js'
import {describeTarget, type Target} from '../../console/target.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {resolveSources} from '../../instance/data/sources.js'
import {findStart, type Choice} from '../../instance/flashback/choice.js'
import {Survey} from '../../instance/flashback/survey.js'
import {traceChanges, type TraceOptions} from '../../instance/flashback/trace.js'
import {quoteForShell} from '../../system/shell-word.js'
import type {ConflictPolicy} from '../target/sink.js'
import {findDestinations} from './destinations.js'
import {Ledger} from './ledger.js'
import {openOwnFiles} from './own-logs.js'
import {UndoPlan} from './plan.js'
import {remarksOn} from './remarks.js'
import type {ServerFacts, UndoServer} from './server.js'
import {checkLineage, checkReplicaSet} from './source-checks.js'

export interface PrepareOptions extends TraceOptions {
  /** With none, the target's own files. */
  sources: readonly string[]
  config: string | undefined
  choice: Choice
  onConflict: ConflictPolicy
}

export interface OpenTarget {
  target: Target
  channel: Channel
  server: UndoServer
  facts: ServerFacts
}

async function surveySources({target, facts}: OpenTarget, options: PrepareOptions) {
  const {sources: texts, config, choice, progress} = options
  const own = await openOwnFiles(target, facts).catch((error: unknown) => {
    if (texts.length === 0 || !(error instanceof CtlError)) throw error
    return undefined
  })
  if (!own && texts.length === 0) {
    throw new UsageError(`the target's files cannot be read from here: it keeps its logs in ${facts.folders[1]!}`, [
      'run this on its machine, or name a copy of its files or a backup after the target',
    ])
  }
  const {since, ranges, from = ranges?.[0]?.from} = choice
  const instance = target.kind === 'instance' ? target.instance.name : undefined
  const sources =
    texts.length === 0
      ? [own!]
      : await resolveSources(texts, {readsTwice: true, config, wanted: {from: from ?? 0, since}, instance})
  const start = findStart(sources, choice, progress, (point) => {
    const [name, logs] = [
      describeTarget(target),
      target.kind === 'instance' ? target.instance.name : facts.folders[1]!,
    ].map(quoteForShell)
    throw new CtlError(`the files do not reach back far enough: the oldest snapshot is at ${point}`, [
      `name an older backup, and then the logs: ctl undo ${name!} BACKUP ${logs!} ...`,
      'or start the range after that point, with --from or --since',
    ])
  })
  checkReplicaSet(start.history.snapshot, facts)
  const survey = Survey.take(start, {...choice, withoutLocal: start.header.instanceUuid !== facts.uuid}, progress)
  if (survey.last && texts.length > 0) checkLineage(survey, facts, own, progress)
  return {survey, hasOwnFiles: own !== undefined}
}

/** Finds the rows, learns what they did, and compares that with the target. It changes nothing. */
export async function prepareUndo(open: OpenTarget, options: PrepareOptions) {
  const {survey, hasOwnFiles} = await surveySources(open, options)
  for (const remark of remarksOn(survey)) options.progress.warn(remark)
  if (!survey.last) {
    options.progress.warn('no row was chosen: `ctl cat --summary` shows the spaces, LSNs and times that the files hold')
  }
  const ledger = survey.last
    ? await traceChanges(survey, (schema) => new Ledger(schema), options)
    : new Ledger(survey.schema)
  ledger.takeLatestNames()
  const plan = new UndoPlan(ledger, await findDestinations(open.channel, ledger), options.onConflict)
  return {survey, hasOwnFiles, plan, steps: await plan.make(open.server)}
}
