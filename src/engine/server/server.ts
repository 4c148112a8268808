import type {Socket} from 'node:net'
import {setTimeout} from 'node:timers/promises'
import {isDeepStrictEqual} from 'node:util'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {systemDisk} from '../../xlog/bytes/disk.js'
import {ENGINE_SIGNATURE} from '../../xlog/file/header.js'
import type {Config, OptionName} from '../common/option-table.js'
import {Statistics} from '../common/statistics.js'
import {log} from '../log/logger.js'
import {adjustLog} from '../log/settings.js'
import {Connection} from '../net/connection.js'
import {Listeners} from '../net/listeners.js'
import type {LuaGateway} from '../net/lua-gateway.js'
import type {Service} from '../net/service.js'
import {WorkLimit} from '../net/work-limit.js'
import {Master} from '../replication/master.js'
import type {ClusterPlace} from '../replication/member.js'
import {parsePeers} from '../replication/peer-option.js'
import {ReplicaSet} from '../replication/replica-set.js'
import {keepAlive, onExit} from '../runtime/lifetime.js'
import {BoxError, Database} from '../storage/index.js'
import {DataFolder} from '../wal/data-folder.js'
import {DataStore, type StoreOptions} from '../wal/data-store.js'
import type {WalMode} from '../wal/write-ahead-log.js'
import {CheckpointSchedule} from './checkpoint-schedule.js'
import {checkConfiguration, DEFAULT_CONFIG, type Configuration} from './config.js'
import {parseListen} from './listen-option.js'
import {holdPidFile, lockWalDirectory} from './locks.js'
import {setUpProcess} from './process-setup.js'

const PORT_RELEASE_MS = 500

function storeOptions(config: Config): StoreOptions {
  return {
    snapshotDirectory: config.memtx_dir,
    walDirectory: config.wal_dir,
    walMode: config.wal_mode as WalMode,
    walMaxBytes: config.wal_max_size,
    forceRecovery: config.force_recovery,
    isReadOnly: config.read_only,
    isAnonymous: config.replication_anon,
    instanceUuid: config.instance_uuid,
    replicasetUuid: config.replicaset_uuid,
  }
}

/** As in Tarantool, a first `box.cfg` that fails after its options were accepted ends the process. */
export function abandonStart(thrown: unknown): never {
  const error = explainSystemError(thrown) ?? thrown
  const isBug = error instanceof Error && !(error instanceof CtlError || error instanceof BoxError)
  const advice = error instanceof CtlError ? error.suggestions.map((step) => `\nTry this: ${step}`).join('') : ''
  log.fatal(`can't initialize storage: ${isBug ? String(error.stack) : messageOf(error)}${advice}`)
  process.exit(1)
}

/** The instance that this process is: its database, its files, its options and its clients. */
class Server {
  readonly db = new Database()
  readonly statistics = new Statistics(this.db)
  readonly work = new WorkLimit()
  readonly listeners = new Listeners((socket) => this.accept(socket))
  /** Set by the `box` module before any `box.cfg`. */
  gateway!: LuaGateway
  config = DEFAULT_CONFIG
  /** Set by a cluster config before the first `box.cfg`. */
  place: ClusterPlace | undefined
  /** These three exist from the start of the recovery. */
  store: DataStore | undefined
  master: Master | undefined
  replicaSet: ReplicaSet | undefined
  /** The wait for the peers that the latest `reconfigure` named, if it named any. */
  syncing: Promise<void> | undefined
  /** Called when `status` or `db.isReadOnly` has changed. */
  onStateChange: (() => void) | undefined

  private phase: 'unconfigured' | 'loading' | 'hot_standby' | 'running' = 'unconfigured'
  private announcedState = ''
  private service: Service | undefined
  private schedule: CheckpointSchedule | undefined
  /** Clients that came during the recovery, to be greeted after it. */
  private earlyClients: Socket[] = []

  constructor() {
    this.db.isReadOnly = true
    process.on('SIGHUP', () => log.rotate())
    // Without a listener, Node would answer this signal by opening its debugger.
    process.on('SIGUSR1', () => this.schedule?.trigger())
  }

  get status(): Server['phase'] | 'orphan' {
    return this.replicaSet?.isOrphan ? 'orphan' : this.phase
  }

  /** Completes every commit so far before it returns, for a committer that cannot yield. */
  flushJournal(): void {
    this.store?.wal?.flushNow()
  }

  /** Checks the options of a `box.cfg` call, and throws BoxError if any is wrong. */
  check(options: Readonly<Record<string, unknown>>): Configuration {
    if (this.status === 'unconfigured') return checkConfiguration(options)
    // Naming the identity that the instance has is no change.
    const identity = {instance_uuid: this.store?.instanceUuid, replicaset_uuid: this.db.schema.replicasetUuid}
    const named = Object.entries(identity).filter(([name]) => name in options)
    return checkConfiguration(options, {...this.config, ...Object.fromEntries(named)})
  }

  /** The first step of the first `box.cfg`; `load` is the second. */
  prepare(configuration: Configuration): void {
    try {
      setUpProcess(configuration)
    } catch (error) {
      abandonStart(error)
    }
    log.crit(`Tarantool ${ENGINE_SIGNATURE}`)
    log.crit(`log level ${log.level}`)
    this.phase = 'loading'
    this.config = configuration.config
    this.applyOptions()
    keepAlive()
  }

  /** Recovers, copies or makes the database, and starts to serve it. */
  async load(): Promise<void> {
    const {service, replicaSet, wal} = await this.open().catch(abandonStart)
    const {store, master} = service
    this.service = service
    this.schedule = new CheckpointSchedule(store, wal)
    this.phase = 'running'
    this.statistics.start()
    master.start(store.origin === 'files')
    log.info('ready to accept requests')
    const following = replicaSet.follow(wal, store.origin === 'bootstrap')
    this.applyOptions()
    // The script goes on first: it may be about to set the triggers or the rights that these clients must meet.
    setImmediate(() => {
      for (const socket of this.earlyClients.splice(0)) this.accept(socket)
    })
    await following
  }

  /** Applies a later `box.cfg`, whole or not at all. Only new addresses have to be waited for, and then `syncing`. */
  reconfigure({config, logSettings}: Configuration): Promise<void> | undefined {
    const before = this.config
    const differs = (name: OptionName) => !isDeepStrictEqual(config[name], before[name])
    const apply = () => {
      const wal = this.store?.wal
      this.config = config
      adjustLog(logSettings)
      const relinks = differs('replication') || differs('replication_anon')
      this.syncing = relinks && wal ? this.replicaSet?.follow(wal) : undefined
      this.replicaSet?.checkQuorum()
      this.applyOptions()
      // Then `box.info.lsn` is final as soon as the instance is read-only, which a switch of masters relies on.
      if (differs('read_only')) this.flushJournal()
    }
    if (differs('listen')) return this.listeners.listenOn(parseListen(config.listen)).then(apply)
    apply()
    return undefined
  }

  private async open() {
    const {config, db, gateway, statistics, work, listeners, place} = this
    if (config.pid_file !== undefined) onExit(await holdPidFile(config.pid_file))
    const mayStandBy = config.hot_standby && new DataFolder(systemDisk, config.memtx_dir, 'snap').files().length > 0
    const tryLock = await lockWalDirectory(config.wal_dir, mayStandBy)

    const store = (this.store = new DataStore(db, systemDisk, {...storeOptions(config), names: place?.names}))
    const member = {db, store, gateway, place, config: () => this.config}
    const master = (this.master = new Master(member))
    const replicaSet = (this.replicaSet = new ReplicaSet(member, () => this.updateState()))
    const service = {db, store, master, gateway, statistics, work}
    // Peers that start together ask one another for ballots while they load.
    if (parsePeers(config.replication).length > 0) this.service = service
    db.schema.onChange(({kind}) => kind === 'replica' && queueMicrotask(() => this.updateState()))
    onExit(() => store.close())
    onExit(() => listeners.removeSocketFiles())

    const listen = () => listeners.listenOn(parseListen(config.listen))
    // A port in use should fail the start before a long recovery, not after it. A standby shares its primary's.
    if (!tryLock) await listen()
    const wal = await store.open({seed: () => replicaSet.seed(), takeOver: tryLock && (() => this.standBy(tryLock))})
    // A dying process may release its lock a moment before its port.
    if (tryLock) await listen().catch(() => setTimeout(PORT_RELEASE_MS).then(listen))
    return {service, replicaSet, wal}
  }

  private standBy(tryLock: () => boolean): boolean {
    if (this.phase !== 'hot_standby') {
      log.info('Entering hot standby mode')
      this.phase = 'hot_standby'
      this.updateState()
    }
    return tryLock()
  }

  private applyOptions(): void {
    const {config, db, store, schedule} = this
    db.tuples.quota.limitBytes = config.memtx_memory
    db.tuples.maxTupleBytes = config.memtx_max_tuple_size
    this.work.setMax(config.net_msg_max)
    this.updateState()
    if (!store?.wal || !schedule) return
    const megabytesPerSecond = config.snap_io_rate_limit ?? 0
    store.snapshotLimit.bytesPerSecond = megabytesPerSecond > 0 ? megabytesPerSecond * 2 ** 20 : Infinity
    store.wal.slowCommitMs = config.too_long_threshold * 1000
    store.retention.keptCount = config.checkpoint_count
    schedule.thresholdBytes = config.checkpoint_wal_threshold
    schedule.setInterval(config.checkpoint_interval)
  }

  private updateState(): void {
    const {db, status} = this
    // Without an id, there is no LSN to give to a row.
    db.isReadOnly = status !== 'running' || this.config.read_only || this.store?.instanceId === 0
    const state = `${status} ${db.isReadOnly}`
    if (state === this.announcedState) return
    this.announcedState = state
    this.onStateChange?.()
  }

  private accept(socket: Socket): void {
    if (this.service) new Connection(socket, this.service)
    else this.earlyClients.push(socket)
  }
}

export const server = new Server()
