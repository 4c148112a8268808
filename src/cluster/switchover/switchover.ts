import {CtlError} from '../../errors/ctl-error.js'
import {stopInstance} from '../../instance/process/stop.js'
import {catchUp, furthest} from '../catch-up.js'
import {askMember, isAnswering, isWriter, namesOf, type Answering, type Member, type Position} from '../member.js'
import {waitFor, type StepContext} from '../plan.js'
import {refreshed, type ReplicaSet} from '../replica-set.js'
import {Claim, Gate, type Closed} from './gate.js'
import type {NewLink} from './links.js'
import {changeRoleFile, type KeepRemotely, type RoleRecord} from './roles.js'
import type {Survey} from './survey.js'

/**
 * The acts of one switchover. Whatever is killed or restarted between them, the record and the running servers together
 * never open two members: the record closes all before any server closes, and opens one only when that has every row.
 */
export class Switchover {
  private readonly claim = new Claim()
  private readonly gates = new Map<Member, Gate>()
  /** For the local writers, a second session, in which the request to take writes again can wait for a frozen one. */
  private readonly spares = new Map<Member, Gate>()
  private readonly sessions: Gate[] = []
  private readonly positions: Position[] = []
  private readonly answering: Answering[]
  private readonly openers: Map<Member, ReturnType<RoleRecord['opener']> | undefined>
  private stage: 'untouched' | 'closing' | 'opening' | 'open' = 'untouched'
  private isSuccessorClosed = false

  constructor(
    private readonly set: ReplicaSet,
    private readonly survey: Survey,
    /** Absent with elections. */
    private readonly record: RoleRecord | undefined,
  ) {
    this.answering = set.members.filter(isAnswering)
    this.openers = new Map([survey.successor, ...survey.writers].map((member) => [member, record?.opener(member)]))
  }

  /** Voids what an earlier operation has left on its way to any member. */
  async claimAll(context: StepContext): Promise<void> {
    for (const member of this.survey.writers) {
      if (member.instance) this.spares.set(member, await this.connect(member, context))
    }
    await Promise.all(this.answering.map(async (member) => this.gates.set(member, await this.connect(member, context))))
  }

  async addLink({follower, source, uri}: NewLink, context: StepContext): Promise<void> {
    await changeRoleFile(follower, {source: uri}, this.keep(context))
    await this.gates.get(follower)!.send({action: 'follow', source: uri, uuid: source.report.uuid}, context)
  }

  /** Keeps the pause short, and finds a broken link while writes still go on. */
  async approach(writers: Member[], context: StepContext): Promise<void> {
    const reports = await Promise.all(writers.map((member) => askMember(member, context.timeoutMs)))
    await catchUp(this.survey.successor, furthest(reports.map(({vclock}) => vclock)), context)
  }

  async closeRecord(context: StepContext): Promise<void> {
    this.stage = 'closing'
    await this.record!.closeAll([this.survey.successor].filter(isWriter), this.keep(context))
  }

  /** A server that hangs would wake up as a writer. What it has acknowledged is in its xlogs. */
  async kill({instance}: Member): Promise<void> {
    await stopInstance(instance!, {timeoutMs: 0, force: true})
  }

  /** Replicas first, outside the pause: an orphan, for one, would otherwise open by itself. */
  async close(context: StepContext): Promise<void> {
    const {successor, writers} = this.survey
    this.stage = 'closing'
    const closeOne = async (member: Answering) => {
      const {position, wasOpen} = await this.closeOne(member, successor, context)
      if (member === successor) this.isSuccessorClosed = true
      if (wasOpen || writers.includes(member) || !writers.some(isWriter)) this.positions.push(position)
    }
    const others = this.answering.filter((member) => member !== successor || !isWriter(member))
    await Promise.all(others.filter((member) => !writers.includes(member)).map(closeOne))
    await Promise.all(others.filter((member) => writers.includes(member)).map(closeOne))
  }

  catchUp(context: StepContext): Promise<void> {
    return catchUp(this.survey.successor, furthest(this.positions), context)
  }

  async openRecord(context: StepContext): Promise<void> {
    this.stage = 'opening'
    await this.openers.get(this.survey.successor)!(this.keep(context))
  }

  async open(context: StepContext): Promise<void> {
    this.stage = 'opening'
    await this.gates.get(this.survey.successor)!.open(context)
    this.stage = 'open'
  }

  async reload(members: Member[], context: StepContext): Promise<void> {
    await Promise.all(members.map((member) => this.gates.get(member)!.send({action: 'reload'}, context)))
  }

  async confirm(context: StepContext): Promise<void> {
    await Promise.all([...this.gates.values()].map((gate) => gate.send({action: 'release'}, context)))
    const writers = (await refreshed(this.set, isAnswering)).members.filter(isWriter)
    if (namesOf(writers) === this.survey.successor.name) return
    throw new CtlError(writers.length > 0 ? `writes are taken by ${namesOf(writers)}` : 'no member takes writes', [
      'see whether the application sets read_only itself, then run this again',
    ])
  }

  /** Gives the role back if that is safe, and says how the set stands. */
  async recover(context: StepContext): Promise<string> {
    const {successor, writers} = this.survey
    if (this.stage === 'untouched') return 'no role was changed'
    if (this.stage === 'open' || !successor.report.readOnly) {
      return `${successor.name} was opened for writes; run this again to finish`
    }
    if (writers.length === 0) return 'the set may have no writer until this is run again'
    let standing = `${successor.name} may have begun to take writes, so ${namesOf(writers)} stays read-only`
    try {
      const mayBeOpen = this.stage === 'opening' || (!this.isSuccessorClosed && !writers.some(isWriter))
      if (mayBeOpen) await this.takeBack(context)
      standing = `${namesOf(writers)} is to take writes again, but has not confirmed it`
      for (const writer of writers) await this.reopen(writer, context)
      return `${namesOf(writers)} takes writes again`
    } catch (error) {
      if (!(error instanceof CtlError)) throw error
      return `${standing} (${error.message}); when all answer, run \`ctl promote\` again`
    }
  }

  end(): void {
    for (const gate of this.sessions) gate.end()
  }

  private connect(member: Member, context: StepContext, isRenewal = false): Promise<Gate> {
    const gate = new Gate(member, this.claim)
    this.sessions.push(gate)
    return gate.connect(context, isRenewal)
  }

  /** The first session may be stuck in a request, or gone with a restart. */
  private reconnect(member: Member, context: StepContext): Promise<void> {
    const attempt = async () => void this.gates.set(member, await this.connect(member, context, true))
    const obstacle = (error: unknown) => {
      if (error instanceof CtlError && error.message.endsWith('loading')) return error
      throw error
    }
    return waitFor(() => attempt().catch(obstacle), context)
  }

  private keep(context: StepContext): KeepRemotely {
    return (member, change) => this.gates.get(member)!.send({action: 'keep', change}, context)
  }

  private closeOne(member: Answering, next: Member, context: StepContext): Promise<Closed> {
    const request = {action: 'close', successor: next.uuid, isWriter: this.survey.writers.includes(member)} as const
    return this.gates.get(member)!.send<Closed>(request, context)
  }

  /** The same switchover, backwards. A successor that does not answer keeps the role, as it may have used it. */
  private async takeBack(context: StepContext): Promise<void> {
    const {successor, writers} = this.survey
    await this.reconnect(successor, context)
    await this.record?.closeAll(
      this.set.members.filter((member) => member !== successor),
      this.keep(context),
    )
    const {position} = await this.closeOne(successor, writers[0]!, context)
    for (const writer of writers) await catchUp(writer, position, context)
  }

  private async reopen(writer: Answering, context: StepContext): Promise<void> {
    if (!writer.instance) await this.reconnect(writer, context)
    await this.openers.get(writer)?.(this.keep(context))
    // This request has no time limit. The next operation voids it by its claim or, under --force, kills the server.
    const spare = this.spares.get(writer)
    if (await spare?.send({action: 'open'}, context).catch(() => undefined)) return
    await this.reconnect(writer, context)
    await this.gates.get(writer)!.open(context)
  }
}
