import type {Uri} from '../../iproto/uri.js'
import type {Ballot} from '../../replication/messages.js'
import type {Vclock} from '../../xlog/vclock.js'
import {MAX_TIMER_MS} from '../common/timer-limit.js'
import {log} from '../log/logger.js'
import {boxError} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import type {Member} from './member.js'
import {parsePeers} from './peer-option.js'
import {Upstream, type UpstreamStatus} from './upstream.js'

interface Candidate {
  upstream: Upstream
  uuid: string
  ballot: Ballot
}

/**
 * Whom a new instance copies, best first. Among instances that are all new, this is Tarantool's order, so that a mixed
 * set agrees. One that has data comes before any that has none, so that a second set is never started beside it.
 */
function compareCandidates(a: Candidate, b: Candidate): number {
  const rank = ({ballot: {vclock, isReadOnly, isBusy}}: Candidate) =>
    [vclock.signature === 0, isReadOnly, isBusy, -vclock.signature].map(Number)
  const [ranksA, ranksB] = [rank(a), rank(b)]
  return ranksA.map((value, at) => value - ranksB[at]!).find(Boolean) ?? (a.uuid < b.uuid ? -1 : 1)
}

/** The instances that this one replicates from, and the quorum of them that it needs to take writes. */
export class ReplicaSet {
  upstreams: Upstream[] = []
  /** It has not had its quorum since `replication` was set. */
  isOrphan = false
  private hasFollowed = false
  /** A cancelled `box.cfg` may leave one behind, beside that of the next. */
  private readonly waiters = new Set<() => void>()

  constructor(
    private readonly member: Member,
    private readonly onOrphanChange: () => void,
  ) {}

  /** For an empty instance: copies the best peer and returns the position, or undefined if it is to start the set. */
  async seed(): Promise<Vclock | undefined> {
    const {store} = this.member
    const config = this.member.config()
    const peers = this.openLinks()
    const voters = () => peers.filter(({ballot}) => ballot)
    if (peers.length > 0) log.info(`connecting to ${peers.length} replicas`)
    for (const peer of peers) void peer.askForBallot()
    const hasWriter = () => this.isAuto && peers.some(({ballot}) => ballot?.isBusy === false)
    await this.waitUntil(() => voters().length === peers.length || hasWriter(), config.replication_connect_timeout)
    const needed = this.isAuto ? Math.min(Math.floor(peers.length / 2) + 1, peers.length) : this.quorum
    if (voters().length < needed && !hasWriter()) {
      throw boxError('CFG', 'replication', 'failed to connect to one or more replicas')
    }

    const [leader] = voters()
      .map((upstream) => ({upstream, uuid: upstream.uuid ?? '', ballot: upstream.ballot!}))
      .filter(({uuid}) => uuid !== store.instanceUuid || !config.replication_anon)
      .sort(compareCandidates)
    return leader && leader.uuid !== store.instanceUuid ? leader.upstream.copy() : undefined
  }

  /**
   * Follows the sources that the options name now. Unless it has just started the set, the instance is an orphan until
   * a quorum is in sync; this returns then, or when there is no point in waiting longer.
   */
  async follow(wal: WriteAheadLog, hasStartedSet = false): Promise<void> {
    const config = this.member.config()
    // A writer must stay one when its peers change: it may be about to set the password that they now sign in with.
    const staysInSync = this.isAuto && this.hasFollowed && !this.isOrphan
    this.hasFollowed = true
    const peers = this.openLinks()
    for (const peer of peers) void peer.follow(wal)
    this.setOrphan(!hasStartedSet && !staysInSync && this.quorum > 0)
    if (!this.isOrphan) return
    log.info(`synchronizing with ${peers.length} replicas`)
    const isWithinReach = (...lost: UpstreamStatus[]) => peers.length - this.count(...lost) >= this.quorum
    await this.waitUntil(() => isWithinReach('connect', 'disconnected'), config.replication_connect_timeout)
    const isDecided = () => !this.isOrphan || !isWithinReach('connect', 'disconnected', 'stopped')
    await this.waitUntil(isDecided, config.replication_sync_timeout)
    if (!this.hasQuorum && peers === this.upstreams) log.crit('entering orphan mode')
  }

  /** Call it when `replication_connect_quorum` may have changed. */
  checkQuorum(): void {
    if (!this.isOrphan || !this.hasQuorum) return
    log.crit('leaving orphan mode')
    this.setOrphan(false)
  }

  private get isAuto(): boolean {
    return this.member.place?.hasAutoQuorum ?? false
  }

  /** A peer that is up, or is a member that still loads, may have rows of ours that a power cut took from us. */
  private isWorthAwaiting({status, uuid, message}: Upstream): boolean {
    if (status !== 'loading') return status !== 'disconnected' && status !== 'stopped'
    const isMember = uuid !== undefined && this.member.store.replicaIdOf(uuid) !== undefined
    return isMember && message?.includes(boxError('LOADING').message) === true
  }

  private get quorum(): number {
    if (this.isAuto) return this.upstreams.filter((upstream) => this.isWorthAwaiting(upstream)).length
    return Math.min(this.member.config().replication_connect_quorum ?? Infinity, this.upstreams.length)
  }

  private get hasQuorum(): boolean {
    return this.count('follow', 'off') >= this.quorum
  }

  private count(...statuses: UpstreamStatus[]): number {
    return this.upstreams.filter(({status}) => statuses.includes(status)).length
  }

  private setOrphan(isOrphan: boolean): void {
    this.isOrphan = isOrphan
    this.onOrphanChange()
  }

  private openLinks(): Upstream[] {
    for (const upstream of this.upstreams) upstream.close()
    const open = (uri: Uri) =>
      new Upstream(this.member, uri, {
        onChange: () => {
          this.checkQuorum()
          for (const check of this.waiters) check()
        },
        onLogFailure: (error) => this.upstreams.forEach((upstream) => upstream.interrupt(error)),
        isOrphan: () => this.isOrphan,
      })
    return (this.upstreams = parsePeers(this.member.config().replication).map(open))
  }

  private async waitUntil(condition: () => boolean, timeoutSeconds: number): Promise<void> {
    let timer
    let check!: () => void
    await new Promise<void>((resolve) => {
      timer = setTimeout(resolve, Math.min(timeoutSeconds * 1000, MAX_TIMER_MS))
      check = () => {
        if (condition()) resolve()
      }
      this.waiters.add(check)
      check()
    })
    clearTimeout(timer)
    this.waiters.delete(check)
  }
}
