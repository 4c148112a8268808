import type {Channel} from '../console/channel.js'
import type {CtlError} from '../errors/ctl-error.js'
import type {FilterOptions} from '../history/filter/row-filter.js'
import type {Source} from '../history/source.js'
import {FIRST_SNAPSHOT_POSITION} from '../history/transaction-reader.js'
import {readFileHeader} from '../xlog/file/log-file.js'
import {HeldRules} from './held-rules.js'
import {checkMappings, planRoutes, routingFailure, type Route, type SpaceMapping} from './routes.js'
import {SchemaRows} from './schema-rows.js'
import {planSource, type SourcePlan} from './source/plan.js'
import {parsePosition} from './source/position.js'
import {surveySource, type Survey, type Watchers} from './source/survey.js'
import {readSchemaTuples, readSpaces, readSystemTuples, type TargetSpace} from './target/catalog.js'
import {checkFeatures} from './versions/features.js'

export interface PrepareOptions extends Watchers {
  filter: FilterOptions
  mappings: readonly SpaceMapping[]
  resume: string | undefined
}

/** A play that has been verified and checked against its target, with nothing applied yet. */
export interface PreparedPlay {
  plan: SourcePlan
  survey: Survey
  routes: Route[]
  schemaRows: SchemaRows | undefined
  /** Set if the play begins in a snapshot. */
  heldRules: HeldRules | undefined
  /** Set if some space has nowhere to go. */
  failure: CtlError | undefined
}

async function planHeldRules(
  channel: Channel,
  signature: number,
  routes: readonly Route[],
  spaces: ReadonlyMap<number, TargetSpace>,
): Promise<HeldRules> {
  const filled = routes.filter(({use}) => use.isInSnapshot).sort((a, b) => a.use.space.id - b.use.space.id)
  const rules = new HeldRules(
    signature,
    filled.flatMap(({target}) => target ?? []),
  )
  rules.recall(await readSchemaTuples(channel), spaces)
  return rules
}

export async function preparePlay(channel: Channel, sources: Source[], options: PrepareOptions): Promise<PreparedPlay> {
  const {filter, mappings, progress} = options
  const resume = options.resume === undefined ? undefined : parsePosition(options.resume)
  const plan = planSource(sources, filter, resume)
  const start = resume?.position ?? (plan.snapshot ? FIRST_SNAPSHOT_POSITION : 0)
  const survey = await surveySource(plan, {filter, start}, options)
  for (const warning of survey.warnings) progress.warn(warning)

  const first = plan.snapshot ?? plan.xlogs[0]
  const header = first && readFileHeader(first)
  const spaces = await readSpaces(channel, {withTypes: header?.format === '0.11'})
  const routes = planRoutes(survey.uses.values(), mappings, spaces)
  // By the time of a resumption, a space that is mapped by id may have no rows left.
  checkMappings(resume ? mappings.filter(({from}) => typeof from === 'string') : mappings, routes, survey.spaceNames)
  const schemaRows = survey.schemaRows > 0 ? new SchemaRows(await readSystemTuples(channel), spaces, survey) : undefined
  if (schemaRows) {
    const version = readFileHeader(plan.xlogs.at(-1) ?? first!).version?.match(/^\d+\.\d+\.\d+/)?.[0]
    checkFeatures(survey.features, version, schemaRows.targetVersion)
    schemaRows.checkIdsAreFree()
  }
  const heldRules = plan.snapshot && (await planHeldRules(channel, plan.snapshot.signature || 0, routes, spaces))
  return {plan, survey, routes, schemaRows, heldRules, failure: routingFailure(routes, spaces)}
}
