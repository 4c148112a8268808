import {randomUUID} from 'node:crypto'
import {openChannel, type Channel} from '../../console/channel.js'
import {CtlError} from '../../errors/ctl-error.js'
import type {RoleChange} from '../../instance/data/role-file.js'
import {callOver, ChunkError} from '../../iproto/lua-call.js'
import {callMember, type Member, type Position} from '../member.js'
import {untilInterrupted, type StepContext} from '../plan.js'
import gateSource from './gate.lua'

/** For the server's own complaint to arrive, once its time is up. */
const GRACE_MS = 1000

type Context = Pick<StepContext, 'signal' | 'timeoutMs'>

type Request =
  | {action: 'claim'; isRenewal: boolean}
  | {action: 'close'; successor: string | undefined; isWriter: boolean}
  | {action: 'open'; notAfter?: number}
  | {action: 'keep'; change: RoleChange}
  | {action: 'follow'; source: string; uuid: string}
  | {action: 'release' | 'reload'}

export interface Closed {
  position: Position
  wasOpen: boolean
}

/** The position of a read-only member, once the writes that were under way have ended. */
export async function drain(member: Member, {timeoutMs}: Context): Promise<Position> {
  const argument = {action: 'drain', isWriter: true, seconds: timeoutMs / 1000}
  return (await callMember<Closed>(member, gateSource, {argument, timeoutMs: timeoutMs + GRACE_MS})).position
}

/** One operation's identity, and the order of its requests. */
export class Claim {
  readonly token = randomUUID()
  turn = 0
}

/** A session of gate.lua on a member. It does not outlive the server, so a restart between two steps fails the second. */
export class Gate {
  private channel: Channel | undefined
  private isEnded = false
  /** The member's clock less this one's, at most. */
  private clockOffsetSeconds = 0

  constructor(
    readonly member: Member,
    private readonly claim: Claim,
  ) {}

  /** A renewal gives way to another operation that has claimed the member since. */
  async connect(context: Context, isRenewal = false): Promise<this> {
    const opening = openChannel(this.member.target!).then((channel) =>
      this.isEnded ? channel.close() : void (this.channel = channel),
    )
    await this.inTime(opening, context)
    const {now} = await this.send<{now: number}>({action: 'claim', isRenewal}, context)
    this.clockOffsetSeconds = now - performance.now() / 1000
    return this
  }

  /** The request is void once ctl has stopped waiting for it. */
  open(context: Context): Promise<unknown> {
    const notAfter = this.clockOffsetSeconds + (performance.now() + context.timeoutMs + GRACE_MS) / 1000
    return this.send({action: 'open', notAfter}, context)
  }

  send<Result>(request: Request, context: Context): Promise<Result> {
    const argument = {...request, token: this.claim.token, turn: ++this.claim.turn, seconds: context.timeoutMs / 1000}
    return this.inTime(callOver<Result>(this.channel!, gateSource, argument), context)
  }

  end(): void {
    this.isEnded = true
    this.channel?.close()
  }

  private async inTime<T>(work: Promise<T>, {signal, timeoutMs}: Context): Promise<T> {
    const {name} = this.member
    const advice = [`see how ${name} is with \`ctl status\` and \`ctl log\`, then run this again`]
    let timer
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(new CtlError(`no answer within ${timeoutMs / 1000} s`, advice)),
        timeoutMs + GRACE_MS,
      )
    })
    try {
      return await untilInterrupted(Promise.race([work, late]), signal)
    } catch (error) {
      if (!(error instanceof CtlError) || signal.aborted || error.message.startsWith(`${name} `)) throw error
      throw error instanceof ChunkError
        ? new CtlError(`${name}: ${error.reason}`, advice)
        : new CtlError(`${name}: ${error.message}`, error.suggestions)
    } finally {
      clearTimeout(timer)
    }
  }
}
