import type {KeyId} from '../../history/schema/keys.js'
import {quoteName} from '../../print/text/quoting.js'
import type {ConflictPolicy} from '../target/sink.js'
import type {Destination, UniqueIndex} from './destinations.js'
import {unpack, type Entry, type Ledger, type LedgerSpace, type Packed} from './ledger.js'
import type {UndoServer} from './server.js'

/** One tuple to put back. */
export interface Step {
  space: LedgerSpace
  key: Packed
  now: Packed
  wanted: Packed
  /** The steps that free the unique values which this one takes. */
  needs: Step[] | undefined
  /** Set on the delete of a tuple that is only in the way of another: the conflict that this settles. */
  eviction?: string
}

export interface Conflict extends Omit<Step, 'needs'> {
  reason: string
  /** Whether `--on-conflict replace` writes over it. */
  isReplaceable: boolean
}

/** What an undo will write, from what the target holds now. Making it changes nothing. */
export class UndoPlan {
  readonly conflicts: Conflict[] = []
  /** Tuples that are as they should be: an earlier run may have put them back. */
  alreadyBack = 0
  private readonly steps = new Map<Entry, Step>()
  private readonly withdrawn = new Set<Step>()

  constructor(
    private readonly ledger: Ledger,
    readonly destinations: ReadonlyMap<LedgerSpace, Destination>,
    private readonly onConflict: ConflictPolicy,
  ) {}

  /** Returns the steps, the latest change first, which is the order in which foreign keys allow them. */
  async make(server: UndoServer): Promise<Step[]> {
    for (const space of this.ledger.spaces) {
      const destination = this.destinations.get(space)
      const entries = [...space.entries.values()].filter((entry) => entry.before !== entry.after || entry.isInterleaved)
      const guesses = entries.map(({key, after}): [Packed, Packed] => [key, after])
      const tuples = destination?.id === undefined ? [] : await server.read(destination.id, 0, guesses)
      const steps = entries.flatMap((entry, at) => this.judge(entry, tuples[at] ?? '', destination) ?? [])
      const evicted = new Map<KeyId, Step>()
      for (const index of destination?.unique ?? []) {
        await this.findClashes(server, destination!.id!, index, steps, evicted)
      }
    }
    const steps = this.ledger.entries.flatMap((entry) => this.steps.get(entry) ?? []).reverse()
    this.withdrawDependants(steps)
    const kept = steps.filter((step) => !this.withdrawn.has(step))
    return [...kept, ...new Set(kept.flatMap(({needs = []}) => needs.filter(({eviction}) => eviction)))]
  }

  private judge(entry: Entry, now: Packed, destination: Destination | undefined): Step | undefined {
    const {space, key, before: wanted, after, rewrittenAt} = entry
    if (now === wanted) {
      this.alreadyBack++
      return undefined
    }
    const step = {space, key, now, wanted, needs: undefined}
    if (!destination) {
      return void this.conflicts.push({...step, reason: 'its space was dropped since', isReplaceable: false})
    }
    if (rewrittenAt !== 0 || now !== after) {
      const reason = `it was written again${rewrittenAt === 0 ? '' : `, at LSN ${rewrittenAt}`}`
      this.conflicts.push({...step, reason, isReplaceable: true})
      if (this.onConflict !== 'replace') return undefined
    }
    this.steps.set(entry, step)
    return step
  }

  private withdraw(step: Step, reason: string, isReplaceable: boolean): void {
    if (this.withdrawn.has(step)) return
    this.withdrawn.add(step)
    this.conflicts.push({...step, reason, isReplaceable})
  }

  private async findClashes(
    server: UndoServer,
    spaceId: number,
    index: UniqueIndex,
    steps: Step[],
    evicted: Map<KeyId, Step>,
  ) {
    const inIndex = `in the unique index ${quoteName(index.name)}`
    const taken = new Set<KeyId>()
    const movers: [Step, Packed][] = []
    for (const step of steps) {
      const wanted = unpack(step.wanted)
      const key = step.wanted && index.keys.keyOf(wanted)
      if (!key || this.withdrawn.has(step)) continue
      const id = index.keys.idOfTuple(wanted)
      if (taken.has(id)) this.withdraw(step, `another tuple that goes back has its value ${inIndex}`, false)
      else if (!step.now || index.keys.idOfTuple(unpack(step.now)) !== id) movers.push([step, key])
      taken.add(id)
    }
    const holders = await server.read(
      spaceId,
      index.id,
      movers.map(([, key]) => [key, '']),
    )
    for (const [at, [step]] of movers.entries()) {
      const now = holders[at]
      if (!now) continue
      const {space} = step
      const id = space.keys!.idOfTuple(unpack(now))
      const entry = space.entries.get(id)
      let holder = entry && this.steps.get(entry)
      if (!holder) {
        const reason = `another tuple has its value ${inIndex}`
        // A tuple that is as it should be is never given up for another.
        if (this.onConflict !== 'replace' || entry?.before === now) {
          this.withdraw(step, reason, entry?.before !== now)
          continue
        }
        const eviction = `it has the value of a tuple that goes back, ${inIndex}`
        holder = evicted.get(id) ?? {
          space,
          key: space.keys!.keyOf(unpack(now))!,
          now,
          wanted: '',
          needs: undefined,
          eviction,
        }
        evicted.set(id, holder)
      }
      ;(step.needs ??= []).push(holder)
    }
  }

  /** A tuple that stays keeps its unique values from the steps that wait for them. */
  private withdrawDependants(steps: readonly Step[]): void {
    const dependants = new Map<Step, Step[]>()
    for (const step of this.withdrawn.size > 0 ? steps : []) {
      for (const needed of step.needs ?? []) dependants.set(needed, [...(dependants.get(needed) ?? []), step])
    }
    // A Set's iterator also visits what is added meanwhile.
    for (const step of this.withdrawn) {
      for (const other of dependants.get(step) ?? []) {
        this.withdraw(other, 'a tuple in conflict keeps its unique value', this.onConflict !== 'replace')
      }
    }
  }
}
