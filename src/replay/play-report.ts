import {counted} from '../print/text/counts.js'
import type {BatchSender} from './batch-sender.js'
import type {PreparedPlay} from './prepare.js'
import type {Route} from './routes.js'
import type {Survey} from './source/survey.js'
import type {Stop} from './stop-report.js'
import type {ConflictPolicy} from './target/sink.js'

export interface PlayRun {
  sender: BatchSender
  atomic: boolean
  stop: Stop | undefined
}

interface SpaceReport {
  id: number
  name: string | null
  targetId: number | null
  targetName: string | null
  status: Route['status']
  rows: number
  truncates: number
}

/** The output of `play --json`. `spaces` is what was chosen; the counts are what was applied, or in a dry run would be. */
export interface PlayReport {
  target: string
  dryRun: boolean
  complete: boolean
  files: string[]
  rows: number
  transactions: number
  conflicts: number
  atomic: boolean | null
  spaces: SpaceReport[]
  leftOut: Survey['leftOut']
  stoppedAtRow: string | null
  resume: string | null
}

function reportSpace({use, target, status}: Route): SpaceReport {
  const {space, rows, truncates} = use
  const name = space.names.at(-1) ?? null
  return {id: space.id, name, targetId: target?.id ?? null, targetName: target?.name ?? null, status, rows, truncates}
}

export function reportOf(
  target: string,
  {plan, survey, routes}: PreparedPlay,
  {dryRun}: {dryRun: boolean},
  run?: PlayRun,
): PlayReport {
  const {rows, transactions} = run?.sender ?? survey
  return {
    target,
    dryRun,
    complete: !dryRun && !run?.stop,
    files: [...(plan.snapshot ? [plan.snapshot] : []), ...plan.xlogs].map(({path}) => path),
    rows,
    transactions,
    conflicts: run?.sender.conflicts ?? 0,
    atomic: dryRun || !run ? null : run.atomic,
    spaces: routes.map(reportSpace),
    leftOut: survey.leftOut,
    stoppedAtRow: run?.stop?.row ?? null,
    resume: run?.stop?.resume ?? null,
  }
}

function formatSpace({id, name, targetId, targetName, status, rows, truncates}: SpaceReport): string {
  const counts = [counted(rows, 'row'), ...(truncates > 0 ? [counted(truncates, 'truncate')] : [])].join(', ')
  const remark = {
    present: targetId === id ? '' : `, into ${targetId ?? ''} ${targetName ?? ''}`,
    created: ', a new space',
    missing: ', MISSING in the target',
    mismatch: `, MISMATCH: the target calls it ${targetName ?? ''}`,
  }[status]
  return `  ${[id, name ?? targetName].join(' ').trim()}: ${counts}${remark}`
}

export function formatPlayReport(report: PlayReport, onConflict: ConflictPolicy): string[] {
  const {target, dryRun, complete, conflicts, leftOut} = report
  const verb = dryRun ? 'would apply' : complete ? 'applied' : 'stopped after'
  const lines = [`${target}: ${verb} ${counted(report.rows, 'row')} in ${counted(report.transactions, 'transaction')}`]
  if (dryRun || complete) lines.push(...report.spaces.map(formatSpace))
  if (conflicts > 0) {
    lines.push(`${counted(conflicts, 'row')} met a duplicate key: ${onConflict === 'skip' ? 'skipped' : 'replaced'}`)
  }
  if (leftOut.rolledBack > 0) lines.push(`left out: ${counted(leftOut.rolledBack, 'row')} that the source rolled back`)
  if (leftOut.schemaChanges > 0) {
    lines.push(`left out: ${counted(leftOut.schemaChanges, 'schema change')}, which --show-system would play`)
  }
  return lines
}
