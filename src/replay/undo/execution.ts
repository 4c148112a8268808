import {CtlError} from '../../errors/ctl-error.js'
import type {Progress} from '../../system/progress.js'
import type {ConflictPolicy} from '../target/sink.js'
import {batchesOf, type Move} from './batches.js'
import type {LedgerSpace} from './ledger.js'
import type {Commit} from './own-logs.js'
import type {Step, UndoPlan} from './plan.js'
import type {SpaceReport} from './report.js'
import type {UndoServer} from './server.js'

/** Carries a plan out, and keeps count of what is done. The conflicts that it meets join those of the plan. */
export class Execution {
  readonly commits: Commit[] = []
  readonly spaces = new Map<LedgerSpace, SpaceReport>()
  readonly silenced = new Set<string>()
  tuples = 0

  constructor(
    private readonly plan: UndoPlan,
    private readonly onConflict: ConflictPolicy,
  ) {}

  /** Counts as if it ran. */
  pretend(steps: readonly Step[]): void {
    for (const [space, {id}] of this.plan.destinations) if (id === undefined) this.reportOf(space).isMadeAgain = true
    for (const step of steps) this.count(step)
  }

  /** Under `stop` it returns at the first transaction that meets a conflict. */
  async run(server: UndoServer, steps: readonly Step[], signal: AbortSignal, progress: Progress): Promise<void> {
    const {destinations} = this.plan
    for (const [space, destination] of destinations) {
      if (destination.id !== undefined) continue
      destination.id = await server.makeSpace(space.definition!)
      this.reportOf(space).isMadeAgain = true
    }
    for (const kind of new Set([...destinations.values()].map((destination) => destination.kind))) {
      for (const batch of batchesOf(steps.filter(({space}) => destinations.get(space)!.kind === kind))) {
        if (signal.aborted) throw new CtlError('interrupted', [])
        if (!(await this.commit(server, batch))) return
        progress.update('putting back', this.tuples, steps.length)
      }
    }
  }

  private async commit(server: UndoServer, batch: Move[]): Promise<boolean> {
    const {onConflict, plan} = this
    const writes = batch.map(({step: {space, key, now, wanted}, makesRoom}) => {
      return {
        spaceId: plan.destinations.get(space)!.id!,
        key,
        expected: now,
        wanted: makesRoom ? '' : wanted,
        makesRoom,
      }
    })
    const {stale, refused, silenced, commit} = await server.write(writes, onConflict)
    const refusals = new Map(refused.map(([place, reason]) => [batch[place]!.step, reason]))
    for (const [step, reason] of refusals) {
      plan.conflicts.push({...step, reason: `the server refuses it: ${reason}`, isReplaceable: false})
    }
    if (!commit && onConflict !== 'stop') {
      const spared = new Set([...refusals.keys()].flatMap(({needs = []}) => needs.filter(({eviction}) => eviction)))
      const rest = batch.filter(({step}) => !refusals.has(step) && !spared.has(step))
      return rest.length === 0 || this.commit(server, rest)
    }
    for (const [place, {step, makesRoom}] of batch.entries()) {
      const now = stale.get(place)
      if (makesRoom) continue
      if (now !== undefined) {
        plan.conflicts.push({...step, now, reason: 'it was written again just now', isReplaceable: true})
      }
      if (commit && (now === undefined || onConflict === 'replace')) this.count(step, now)
    }
    if (!commit) return false
    for (const name of silenced) this.silenced.add(name)
    if (commit.rows > 0) this.commits.push({...commit, isLocal: plan.destinations.get(batch[0]!.step.space)!.isLocal})
    return true
  }

  private count(step: Step, now = step.now): void {
    this.reportOf(step.space)[step.wanted ? (now ? 'replaced' : 'inserted') : 'deleted']++
    this.tuples++
    if (step.eviction) this.plan.conflicts.push({...step, now, reason: step.eviction, isReplaceable: true})
  }

  private reportOf(space: LedgerSpace): SpaceReport {
    const report = this.spaces.get(space) ?? {
      name: space.name,
      inserted: 0,
      replaced: 0,
      deleted: 0,
      isMadeAgain: false,
    }
    this.spaces.set(space, report)
    return report
  }
}
