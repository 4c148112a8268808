import {randomUUID} from 'node:crypto'
import {setImmediate} from 'node:timers/promises'
import {hasServersName, planStart} from '../../history/names-and-headers.js'
import type {History} from '../../history/plan.js'
import {XlogFollower} from '../../history/xlog-follower.js'
import type {Disk} from '../../xlog/bytes/disk.js'
import type {Draft} from '../../xlog/file/draft.js'
import {readFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import {boxError, type Database, type ReadView, type InstanceNames} from '../storage/index.js'
import {DataFolder} from './data-folder.js'
import {Loader} from './loader.js'
import {Retention, type Checkpoint} from './retention.js'
import {writeSnapshot} from './snapshot-writer.js'
import {standBy} from './standby.js'
import {WriteAheadLog, type WalMode} from './write-ahead-log.js'

export interface StoreOptions {
  snapshotDirectory: string
  walDirectory: string
  walMode: WalMode
  walMaxBytes: number
  forceRecovery: boolean
  /** Refuses to make a new instance. */
  isReadOnly: boolean
  /** It need not be in `_cluster`. */
  isAnonymous: boolean
  /** A new instance takes these, and an existing one must have them. */
  instanceUuid: string | undefined
  replicasetUuid: string | undefined
  names?: InstanceNames | undefined
}

/** Where data comes from, besides this instance's own files. */
export interface Origins {
  /** May fill the database of a new instance, and return the position of that data. */
  seed?: () => Promise<Vclock | undefined>
  /** Given while another process writes the files: they are followed until this returns true. */
  takeOver?: (() => boolean) | undefined
}

const BACKUP = 'backup'

/** Keeps a database on disk: recovers it, logs its changes and takes its checkpoints. */
export class DataStore {
  /** The position after the last committed row. */
  readonly vclock = new Vclock()
  readonly retention: Retention
  readonly snapshotLimit = {bytesPerSecond: Infinity}
  readonly instanceUuid: string
  /** This instance's number in `_cluster`; 0 until it has one. */
  instanceId = 0
  /** How the database came to be in this process. */
  origin: 'files' | 'peer' | 'bootstrap' = 'files'
  /** Undefined until the database is loaded. */
  wal: WriteAheadLog | undefined
  isCheckpointing = false

  private readonly snapshots: DataFolder
  private readonly logs: DataFolder
  private snapshotDraft: Draft | undefined
  private damagedSnapshot: number | undefined
  private backup: Checkpoint | undefined

  constructor(
    private readonly db: Database,
    disk: Disk,
    private readonly options: StoreOptions,
  ) {
    this.snapshots = new DataFolder(disk, options.snapshotDirectory, 'snap')
    this.logs = new DataFolder(disk, options.walDirectory, 'xlog')
    this.retention = new Retention(this.snapshots, this.logs, this.vclock)
    const snapshot = this.snapshots.files().at(-1)
    this.instanceUuid = snapshot
      ? (readFileHeader(snapshot).instanceUuid ?? '')
      : (options.instanceUuid ?? randomUUID())
  }

  replicaIdOf(uuid: string): number | undefined {
    return [...this.db.schema.replicas].find(([, known]) => known === uuid)?.[0]
  }

  /** Recovers the database, or makes a new one. If it throws for an existing one, no file has changed. */
  async open({seed, takeOver}: Origins = {}): Promise<WriteAheadLog> {
    const {db, instanceUuid, options} = this
    const files = [...this.snapshots.allFiles(), ...this.logs.allFiles()]
    const history = planStart(files, {memtxDir: this.snapshots.directory, walDir: this.logs.directory})
    db.schema.instanceUuid = instanceUuid
    db.schema.onChange(({kind}) => {
      if (kind === 'replica') this.instanceId = this.replicaIdOf(instanceUuid) ?? this.instanceId
    })
    log.info(`instance uuid ${instanceUuid}`)
    const hasSkipped = history ? await this.recover(history, files) : await this.create(seed)
    if (takeOver) {
      await standBy(db, this.logs, this.vclock, takeOver)
      this.retention.scan()
    }
    if (this.instanceId === 0 && !options.isAnonymous) {
      throw boxError('UNKNOWN_REPLICA', instanceUuid, db.schema.replicasetUuid ?? '')
    }
    await this.snapshots.removeDrafts()
    await this.logs.removeDrafts()
    const walOptions = {folder: this.logs, mode: options.walMode, maxFileBytes: options.walMaxBytes, instance: this}
    db.journal = this.wal = new WriteAheadLog(this.vclock, walOptions)
    // With a log that starts here, the next checkpoint is enough to leave the damage behind.
    if (hasSkipped) this.wal.startFile()
    return this.wal
  }

  /** Lends the data as it is committed at one moment, with its position. */
  async readCommitted(use: (view: ReadView, vclock: Vclock) => Promise<void>, endsFile = false): Promise<void> {
    // Between turns of the event loop no fiber is in the middle of a transaction.
    await setImmediate()
    const view = this.db.openReadView()
    try {
      await use(view, this.wal?.settle({endsFile}) ?? this.vclock.clone())
    } finally {
      view.close()
    }
  }

  /** Reads committed rows for a replica that has those up to `held`. It throws if some are gone. */
  followLogs(held: Vclock): XlogFollower {
    return new XlogFollower({
      files: () => this.logs.files((signature) => this.wal?.committedBytesOf(signature) ?? Infinity),
      start: this.retention.startFor(held),
      canSpare: (position) => held.covers(position.withoutLocal()),
    })
  }

  /** Takes a snapshot while requests go on, and then removes the files that are no longer needed. */
  async checkpoint(): Promise<void> {
    if (!this.wal) throw boxError('LOADING')
    if (this.isCheckpointing) throw boxError('CHECKPOINT_IN_PROGRESS')
    this.isCheckpointing = true
    try {
      await this.readCommitted((view, vclock) => this.saveSnapshot(view, vclock), true)
    } finally {
      this.isCheckpointing = false
    }
    await this.retention.collect()
  }

  /** Keeps a checkpoint, counted back from the newest, until `stopBackup`. Returns its files. */
  startBackup(age: number): string[] {
    if (this.backup) throw boxError('BACKUP_IN_PROGRESS')
    this.backup = this.retention.checkpoints.at(-1 - age)
    if (!this.backup) throw boxError('MISSING_SNAPSHOT')
    this.backup.references.add(BACKUP)
    return [this.snapshots.pathOf(this.backup.signature)]
  }

  /** The files that only the backup held are removed in the background. */
  stopBackup(): void {
    if (!this.backup) return
    this.backup.references.delete(BACKUP)
    this.backup = undefined
    void this.retention.collect()
  }

  /** For the end of the process. */
  close(): void {
    this.wal?.close()
    this.snapshotDraft?.discard()
  }

  /** Returns whether `force_recovery` left anything out. */
  private async recover(history: History & {snapshot: LogFile}, files: LogFile[]): Promise<boolean> {
    const loader = new Loader(this.db, this.options.forceRecovery)
    log.info('recovery start')
    loader.checkNames(history, files.filter(hasServersName))
    await loader.loadSnapshot(history.snapshot)
    if (loader.hasSkipped) this.damagedSnapshot = history.snapshot.signature
    this.vclock.merge(history.start!)
    this.checkIdentity()
    this.vclock.merge(await loader.replayXlogs(history))
    log.info(`instance vclock ${this.vclock.toString()}`)
    return loader.hasSkipped
  }

  private checkIdentity(): void {
    const {instanceUuid, replicasetUuid} = this.options
    const foundReplicaset = this.db.schema.replicasetUuid ?? ''
    if (instanceUuid !== undefined && instanceUuid !== this.instanceUuid) {
      throw boxError('INSTANCE_UUID_MISMATCH', instanceUuid, this.instanceUuid)
    }
    if (replicasetUuid !== undefined && replicasetUuid !== foundReplicaset) {
      throw boxError('REPLICASET_UUID_MISMATCH', replicasetUuid, foundReplicaset)
    }
  }

  private async create(seed: Origins['seed']): Promise<false> {
    const copiedAt = await seed?.()
    this.origin = copiedAt ? 'peer' : 'bootstrap'
    if (copiedAt) this.vclock.merge(copiedAt)
    else this.bootstrap()
    this.checkIdentity()
    log.info(`cluster uuid ${this.db.schema.replicasetUuid ?? ''}`)
    await this.readCommitted((view, vclock) => this.saveSnapshot(view, vclock))
    return false
  }

  private bootstrap(): void {
    const {replicasetUuid = randomUUID(), isReadOnly, names} = this.options
    if (isReadOnly) throw boxError('BOOTSTRAP_READONLY')
    log.info('initializing an empty data directory')
    this.db.recovery.bootstrap({instanceUuid: this.instanceUuid, replicasetUuid, names})
    this.db.recovery.finish()
  }

  private async saveSnapshot(view: ReadView, vclock: Vclock): Promise<void> {
    const {signature} = vclock
    const replacesDamaged = signature === this.damagedSnapshot
    if (!replacesDamaged && this.snapshots.touch(signature)) return
    const draft = (this.snapshotDraft = this.snapshots.draft({instanceUuid: this.instanceUuid, vclock}))
    log.info(`saving snapshot \`${draft.path}'`)
    try {
      await writeSnapshot(draft, view, this.db.tuples, this.snapshotLimit)
      if (replacesDamaged) this.snapshots.setAside(signature)
      draft.publish()
    } catch (error) {
      draft.discard()
      throw error
    } finally {
      this.snapshotDraft = undefined
    }
    draft.file.close()
    this.damagedSnapshot = undefined
    this.retention.add(vclock)
    log.info('done')
  }
}
