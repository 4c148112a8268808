import {randomBytes} from 'node:crypto'
import type {DataPaths, Instance} from '../../config/instance.js'
import {serviceUser} from '../../config/service-user.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {identityProblems, instanceOf} from '../../history/names-and-headers.js'
import {snapshotTime} from '../../history/point/snapshot-time.js'
import {isDamage, stopAtProblem} from '../../history/problem.js'
import {
  chainIdsOf,
  exists,
  openChain,
  parseChainName,
  type Chain,
  type ChainId,
} from '../../history/repository/chain.js'
import {DamagedRepositoryError, vclockAt} from '../../history/repository/record.js'
import type {Store} from '../../history/repository/store.js'
import {findActualPaths} from '../../instance/data/actual-paths.js'
import {HeldFiles} from '../../instance/data/held-files.js'
import type {Progress} from '../../system/progress.js'
import {isSnapshot, type LogFile} from '../../xlog/file/log-file.js'
import {askPosition, checkpointOf, checkReached, holdFiles, savedScriptOf, type Position} from '../live-files.js'
import {ChainWriter} from './chain-writer.js'
import {findContinuation} from './continuation.js'
import {PieceReader} from './pieces.js'
import {isBaseDue, prune, prunes, type Retention} from './retention.js'

const MAX_ATTEMPTS = 5

export interface UploadOptions extends Retention {
  follow?: boolean | undefined
  full?: boolean | undefined
  progress: Progress
}

/** The output of `backup --repo --json`. */
export interface StoredReport {
  instance: string
  repository: string
  lineage: number
  chain: string
  /** Whether it began that chain, with a snapshot. */
  isFull: boolean
  createdAt: string
  vclock: Record<string, number>
  storedBytes: number
  /** The chains that were removed. */
  pruned: string[]
}

/** `backup` counts for `--keep`; `mark` is recorded even with no new row, to show how long nothing was written. */
export type StepKind = 'backup' | 'mark' | 'news'

/** A failure that no later step would get past. */
export class CannotFollowError extends CtlError {}

interface Step {
  kind: StepKind
  createdAt: string
  reached: Position | undefined
  files: LogFile[]
  held: HeldFiles
}

const uuidStartOf = (files: LogFile[]) => /^[\da-f]{8}/.exec(instanceOf(files) ?? '')?.[0] ?? '00000000'

/**
 * Brings a repository up to where one instance is. It takes no lock: it adds only to the newest chain of its server,
 * which no prune removes, and looks afterwards whether that is still the newest.
 */
export class Uploader {
  private writer: ChainWriter | undefined
  private isFullWanted: boolean
  private storedBytes = 0
  private isFull = false

  constructor(
    private readonly store: Store,
    readonly instance: Instance,
    private readonly options: UploadOptions,
  ) {
    this.isFullWanted = options.full === true
  }

  /** On return, every change that was committed before the call is durable in the repository. */
  async step(kind: StepKind): Promise<StoredReport> {
    const {instance, store, options} = this
    ;[this.storedBytes, this.isFull] = [0, false]
    const {id, tip} = await this.storeUntilSteady(kind)
    const isPruning = prunes(options) && (kind === 'backup' || this.isFull)
    const pruned = isPruning ? await prune(store, id, options) : []
    const {storedBytes, isFull} = this
    const place = {instance: instance.name, repository: store.pathOf(''), lineage: id.lineage, chain: id.name}
    const {createdAt, end} = tip
    return {...place, isFull, createdAt, vclock: end.vclock, storedBytes, pruned: pruned.map(({name}) => name)}
  }

  private async storeUntilSteady(kind: StepKind): Promise<ChainWriter> {
    const {instance, options} = this
    const paths = await findActualPaths(instance)
    if (paths.isGuess && instance.problem) throw instance.problem
    const createdAt = new Date().toISOString()
    const reached = await askPosition(instance, options.progress, () => this.checkHasXlog())
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const held = new HeldFiles(serviceUser(instance.config))
      try {
        const before = this.storedBytes
        const writer = await this.storeFiles({kind, createdAt, reached, held}, paths)
        // The next record settles it. It is not counted, so that no backup counts twice.
        if (this.storedBytes > before && (await writer.hasRival())) kind = 'mark'
        else if ((await this.newestChain(writer.id.uuidStart))?.name === writer.id.name) return writer
      } catch (error) {
        const {writer} = this
        this.writer = undefined
        await writer?.abandon()
        // The server may have collected a file, or a prune the chain.
        const mayPass = errorCode(error) === 'ENOENT' || (isDamage(error) && held.isAnyDeleted())
        if (attempt === MAX_ATTEMPTS || !(mayPass || (writer && (await this.isOvertaken(writer.id))))) {
          throw explainSystemError(error) ?? error
        }
      } finally {
        held.release()
      }
    }
    throw new CtlError(`other backups of ${instance.name} keep getting ahead of this one`, ['run the command again'])
  }

  private checkHasXlog(): void {
    if (!this.options.follow) return
    throw new CannotFollowError(`${this.instance.name} has wal_mode = 'none', so it has no xlog to follow`, [
      'leave out --follow: each backup then has the server write a snapshot',
    ])
  }

  private async newestChain(uuidStart: string): Promise<ChainId | undefined> {
    const own = (await chainIdsOf(this.store, this.instance.name)).filter((id) => id.uuidStart === uuidStart)
    for (const id of own.reverse()) {
      const {writer} = this
      if ((id.name === writer?.id.name && writer.tipName !== null) || (await exists(this.store, id))) return id
    }
    return undefined
  }

  private async isOvertaken(id: ChainId): Promise<boolean> {
    const newest = await this.newestChain(id.uuidStart).catch(() => undefined)
    return newest !== undefined && newest.number >= id.number && newest.name !== id.name
  }

  /** A chain that has lost a part gets no writer. */
  private async resume(id: ChainId): Promise<ChainWriter | Chain | undefined> {
    const {store, options} = this
    if (id.name === this.writer?.id.name && (await this.writer.isAtTip())) return this.writer
    let chain
    try {
      chain = await openChain(store, id)
      return chain && (await new ChainWriter(store, id, options.progress).resume(chain))
    } catch (error) {
      if (!(error instanceof DamagedRepositoryError)) throw error
      options.progress.warn(`${error.message}; all is stored anew`)
      return chain
    }
  }

  private async storeFiles(begun: Omit<Step, 'files'>, paths: DataPaths): Promise<ChainWriter> {
    const hold = () => {
      begun.held.release()
      return holdFiles(this.instance.name, paths, begun.held)
    }
    const uuidStart = uuidStartOf(hold())
    const newest = await this.newestChain(uuidStart)
    const followed = this.writer
    const found = newest && (await this.resume(newest))
    // Files that were opened earlier could end before what another backup has just stored, as if after a restore.
    const files = hold()
    if (uuidStartOf(files) !== uuidStart) return this.storeFiles(begun, paths)
    identityProblems(files).forEach(stopAtProblem)
    const step = {...begun, files}
    const writer = (this.writer = found instanceof ChainWriter ? found : undefined)
    const next = found ? findContinuation(files, found, step.reached) : 'forked'
    if (next === 'forked' && found && followed && followed.id.name !== newest.name) this.checkIsAlone(files, followed)
    if (next === 'unknown' && writer && step.kind !== 'backup') {
      this.options.progress.warn(
        `the xlogs of ${this.instance.name} were collected too soon, so its backups have a gap`,
      )
    }
    const isExtended = next instanceof PieceReader && writer && (await this.extend(writer, next, step))
    if (isExtended && !this.isFullWanted && !this.needsBase(writer, step)) return this.finish(writer, step)

    // The old chain is brought up to the new snapshot, so that no point between the two is lost.
    if (isExtended && writer.hasNews) await this.commitBeforeBase(writer)
    const all = await chainIdsOf(this.store, this.instance.name)
    const lineage = next !== 'forked' ? newest!.lineage : (await this.highestLineage(all)) + 1
    const name = [
      String((all.at(-1)?.number ?? 0) + 1).padStart(6, '0'),
      lineage,
      uuidStart,
      randomBytes(4).toString('hex'),
    ]
    return this.begin(parseChainName(this.instance.name, name.join('-'))!, isExtended ? writer : undefined, step)
  }

  /** What a killed backup has left takes up no number. */
  private async highestLineage(ids: ChainId[]): Promise<number> {
    for (const id of ids.toSorted((a, b) => b.lineage - a.lineage)) if (await exists(this.store, id)) return id.lineage
    return 0
  }

  /** Two followers of a server and its restored copy would store a snapshot each, in turn, for ever. */
  private checkIsAlone(files: LogFile[], followed: ChainWriter): void {
    const own = findContinuation(files, followed)
    if (!(own instanceof PieceReader)) return
    own.close()
    throw new CannotFollowError(`a copy of ${this.instance.name} with other rows backs up to this repository too`, [
      'give each of the two a name or a repository of its own',
    ])
  }

  /** False if the xlogs are damaged or missing where a snapshot makes them needless. */
  private async extend(writer: ChainWriter, reader: PieceReader, {files}: Step): Promise<boolean> {
    try {
      await writer.addRows(reader)
      return true
    } catch (error) {
      if (!isDamage(error) || files.findLast(isSnapshot)!.signature <= reader.vclock.signature) throw error
      this.options.progress.warn(`${error.message}; the snapshot after it is stored instead`)
      await writer.abandon()
      return false
    }
  }

  private needsBase(writer: ChainWriter, {files, createdAt}: Step): boolean {
    const draft = writer.draft(createdAt, 0)
    const {signature} = files.findLast(isSnapshot)!
    if (signature > vclockAt(draft.end).signature) return true
    return signature > vclockAt(draft.base).signature && isBaseDue(writer.first, draft, this.options)
  }

  private async commitBeforeBase(writer: ChainWriter): Promise<void> {
    const {createdAt, end} = writer.draft(writer.tip.createdAt, 0)
    const known = new Date(Math.max(Date.parse(createdAt), Math.min(Date.now(), end.time * 1000)))
    this.storedBytes += await writer.commit(writer.draft(known.toISOString(), 0))
  }

  private async begin(id: ChainId, before: ChainWriter | undefined, step: Step): Promise<ChainWriter> {
    const {progress} = this.options
    const checkpoint = checkpointOf(step.files, step.held, progress)
    const {history} = checkpoint
    const follows = before && vclockAt(before.tip.end).covers(history.start) ? before.id.name : null
    const writer = (this.writer = new ChainWriter(this.store, id, progress))
    await writer.begin(checkpoint, snapshotTime(history.snapshot, step.files), follows, step.createdAt)
    await writer.addRows(new PieceReader(history))
    await this.finish(writer, {...step, kind: 'backup'})
    ;[this.isFull, this.isFullWanted] = [true, false]
    return writer
  }

  private async finish(writer: ChainWriter, {kind, createdAt, reached}: Step): Promise<ChainWriter> {
    await writer.addScript(savedScriptOf(this.instance))
    const record = writer.draft(createdAt, kind === 'backup' ? 1 : 0)
    checkReached(this.instance, vclockAt(record.end), reached)
    if (kind !== 'news' || writer.hasNews) this.storedBytes += await writer.commit(record)
    return writer
  }
}
