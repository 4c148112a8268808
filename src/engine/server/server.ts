import type {Socket} from 'node:net'
import {isDeepStrictEqual} from 'node:util'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {ENGINE_SIGNATURE} from '../../xlog/file-header.js'
import {log} from '../log/logger.js'
import {adjustLog} from '../log/settings.js'
import {Connection} from '../net/connection.js'
import {Listeners} from '../net/listeners.js'
import type {LuaGateway} from '../net/lua-gateway.js'
import type {Service} from '../net/service.js'
import {WorkLimit} from '../net/work-limit.js'
import {keepAlive, onExit} from '../runtime/lifetime.js'
import {BoxError, Database} from '../storage/index.js'
import {DataStore, type StoreOptions} from '../wal/data-store.js'
import {systemDisk} from '../wal/disk.js'
import type {WalMode} from '../wal/write-ahead-log.js'
import {CheckpointSchedule} from './checkpoint-schedule.js'
import {checkConfiguration, DEFAULT_CONFIG, type Configuration} from './config.js'
import {parseListen} from './listen-option.js'
import {holdPidFile, lockWalDirectory} from './locks.js'
import type {Config} from './option-table.js'
import {setUpProcess} from './process-setup.js'
import {Statistics} from './statistics.js'

function storeOptions(config: Config): StoreOptions {
  return {
    snapshotDirectory: config.memtx_dir,
    walDirectory: config.wal_dir,
    walMode: config.wal_mode as WalMode,
    walMaxBytes: config.wal_max_size,
    forceRecovery: config.force_recovery,
    isReadOnly: config.read_only,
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
  status: 'unconfigured' | 'loading' | 'running' = 'unconfigured'
  config = DEFAULT_CONFIG
  /** Exists from the start of the recovery. */
  store: DataStore | undefined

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
    this.status = 'loading'
    this.config = configuration.config
    this.applyLimits()
    keepAlive()
  }

  /** Recovers or makes the database, and starts to serve it. */
  async load(): Promise<void> {
    const {store, wal} = await this.openStore().catch(abandonStart)
    const {db, gateway, statistics, work} = this
    this.service = {db, wal, gateway, statistics, work, instanceUuid: store.instanceUuid}
    this.schedule = new CheckpointSchedule(store, wal)
    this.status = 'running'
    statistics.start()
    log.info('ready to accept requests')
    this.applyLimits()
    // The script goes on first: it may be about to set the triggers or the rights that these clients must meet.
    setImmediate(() => {
      for (const socket of this.earlyClients.splice(0)) this.accept(socket)
    })
  }

  /** Applies a later `box.cfg`, whole or not at all. Only a new `listen` has to be waited for. */
  reconfigure(configuration: Configuration): Promise<void> | undefined {
    const {config, logSettings} = configuration
    const apply = () => {
      this.config = config
      adjustLog(logSettings)
      this.applyLimits()
    }
    if (!isDeepStrictEqual(config.listen, this.config.listen)) {
      return this.listeners.listenOn(parseListen(config.listen)).then(apply)
    }
    apply()
    return undefined
  }

  private async openStore() {
    const {config} = this
    if (config.pid_file !== undefined) onExit(await holdPidFile(config.pid_file))
    await lockWalDirectory(config.wal_dir)
    // A port in use should fail the start before a long recovery, not after it.
    onExit(() => this.listeners.removeSocketFiles())
    await this.listeners.listenOn(parseListen(config.listen))
    const store = (this.store = new DataStore(this.db, systemDisk, storeOptions(config)))
    onExit(() => store.close())
    return {store, wal: await store.open()}
  }

  private applyLimits(): void {
    const {config, db, store, schedule} = this
    db.tuples.quota.limitBytes = config.memtx_memory
    db.tuples.maxTupleBytes = config.memtx_max_tuple_size
    this.work.setMax(config.net_msg_max)
    if (!store?.wal || !schedule) return
    const megabytesPerSecond = config.snap_io_rate_limit ?? 0
    db.isReadOnly = config.read_only
    store.snapshotLimit.bytesPerSecond = megabytesPerSecond > 0 ? megabytesPerSecond * 2 ** 20 : Infinity
    store.wal.slowCommitMs = config.too_long_threshold * 1000
    store.retention.keptCount = config.checkpoint_count
    schedule.thresholdBytes = config.checkpoint_wal_threshold
    schedule.setInterval(config.checkpoint_interval)
  }

  private accept(socket: Socket): void {
    if (this.service) new Connection(socket, this.service)
    else this.earlyClients.push(socket)
  }
}

export const server = new Server()
