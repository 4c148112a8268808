import type {Engine} from '../config/engine/engines.js'
import type {Instance} from '../config/instance.js'
import {callTarget} from '../console/channel.js'
import type {Target} from '../console/target.js'
import {CtlError} from '../errors/ctl-error.js'
import type {ReplicationReport} from '../instance/status/replica-set.js'
import replicationQuery from '../instance/status/replication.lua'
import {DEFAULT_STATUS_TIMEOUT_MS} from '../instance/status/status.js'
import type {CallOptions} from '../iproto/lua-call.js'

/** A vclock by replica id, without component 0. */
export type Position = ReplicationReport['vclock']

/** The detailed result of replication.lua. */
export interface MemberReport extends ReplicationReport {
  /** `box.info.name` */
  name?: string
  setUuid?: string
  engine: Engine
  version: string
  schemaVersion?: string
  /** `box.info.listen` */
  bound?: unknown
  isAnonymous: boolean
  /** `replication.failover`, under a cluster config. */
  failover?: string
  /** TT_DATABASE_MODE overrides its cluster config. */
  isModeInVariable: boolean
  /** The id of the member that owns the queue of synchronous transactions, or 0. */
  queueOwner?: number
  /** Present if it takes part in elections. */
  election?: {mode: string; state: string; term: number; leader: number}
  can: {promote: boolean; keepRole: boolean}
  /** It was the writer until a switchover to this uuid, which has not finished. */
  handingTo?: string
}

export interface Member {
  /** The instance's name; else its name in the cluster config, its address or its uuid. */
  name: string
  /** Known also of a stopped instance that has data. */
  uuid?: string | undefined
  /** Absent if no address of it is known. */
  target?: Target | undefined
  /** Present if it is on this host. */
  instance?: Instance | undefined
  /** Its name in the cluster config. */
  key?: string | undefined
  report?: MemberReport | undefined
  /** Why there is no report. */
  failure?: CtlError | undefined
}

/** A server, and what it has said of its links. */
export interface Answer {
  target: Target
  report: ReplicationReport
}

export type Answering = Member & {target: Target; report: MemberReport}

export const isAnswering = (member: Member): member is Answering => member.report !== undefined
export const isWriter = (member: Member): member is Answering => member.report?.readOnly === false
export const namesOf = (members: {name: string}[]) => members.map(({name}) => name).join(', ')

/** `callTarget` on a member. */
export async function callMember<Result>({name, target}: Member, lua: string, options?: CallOptions): Promise<Result> {
  if (target) return callTarget<Result>(target, lua, options)
  throw new CtlError(`no address of ${name} is known`, ['run the command on its host'])
}

/** A fresh report. Throws if the member gives none. */
export function askMember(member: Member, timeoutMs = DEFAULT_STATUS_TIMEOUT_MS): Promise<MemberReport> {
  return callMember<MemberReport>(member, replicationQuery, {argument: {isDetailed: true}, timeoutMs})
}

/** The member with a fresh report, or with the reason why there is none. */
export async function withReport(member: Member, timeoutMs?: number): Promise<Member> {
  try {
    const report = await askMember(member, timeoutMs)
    if (report.status !== 'loading') return {...member, uuid: report.uuid, report, failure: undefined}
    throw new CtlError(`${member.name} is still loading`, ['wait until `ctl status` shows it running'])
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    return {...member, report: undefined, failure: error}
  }
}
