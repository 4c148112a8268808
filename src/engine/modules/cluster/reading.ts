import {existsSync, mkdirSync} from 'node:fs'
import {dirname, relative, resolve} from 'node:path'
import {BUNDLED_CONFIG_VERSION, refuseUnsupported} from '../../../cluster-config/bundled-support.js'
import {readCluster, type Cluster} from '../../../cluster-config/cluster.js'
import {effectiveConfig, valueAt, type Effective} from '../../../cluster-config/effective.js'
import {shardingRoles, vshardConfig} from '../../../cluster-config/sharding.js'
import {MAX_SOCKET_PATH_BYTES} from '../../../system/socket-path.js'
import {systemDisk} from '../../../xlog/bytes/disk.js'
import {DataFolder} from '../../wal/data-folder.js'

/** What the command line chose. Relative paths in the config count from `cwd`, wherever the process has moved since. */
export interface Choice {
  name: string
  path: string
  cwd: string
}

/** The cluster config as it was at one moment. The constructor throws CtlError if this engine cannot run it. */
export class Reading {
  readonly cluster: Cluster
  readonly self: Effective
  private readonly peers = new Map<string, Effective>()

  constructor(private readonly choice: Choice) {
    this.cluster = readCluster(choice.path, {serverVersion: () => BUNDLED_CONFIG_VERSION})
    this.self = effectiveConfig(this.cluster, choice.name, {env: process.env, cwd: choice.cwd})
    refuseUnsupported(this.self)
  }

  /** The members of its replica set, itself included, without any `TT_*` variable. */
  get set(): Effective[] {
    const {replicaSet} = this.self.member
    return this.cluster.members.filter((member) => member.replicaSet === replicaSet).map(({name}) => this.peer(name))
  }

  /** What vshard is to be told, if this instance has a sharding role. */
  get sharding() {
    const roles = shardingRoles(this.self)
    if (roles.length === 0) return undefined
    const members = this.cluster.members.map(({name}) => this.peer(name))
    return {
      is_storage: roles.includes('storage'),
      is_router: roles.includes('router'),
      cfg: vshardConfig(this.self, members),
    }
  }

  get hasData(): boolean {
    const folder = this.pathAt('snapshot.dir')
    return existsSync(folder) && new DataFolder(systemDisk, folder, 'snap').files().length > 0
  }

  get consoleSocket(): string | undefined {
    return valueAt(this.self.values, 'console.enabled') ? this.pathAt('console.socket') : undefined
  }

  peer(name: string): Effective {
    const {cwd} = this.choice
    const peer = this.peers.get(name) ?? effectiveConfig(this.cluster, name, {env: process.env, cwd, asPeer: true})
    this.peers.set(name, peer)
    return peer
  }

  /** Once the instance runs, only the console can move. */
  makeFolders(isRunning: boolean): void {
    const files = this.consoleSocket === undefined ? [] : [this.consoleSocket]
    const folders = isRunning ? [] : ['snapshot.dir', 'wal.dir', 'vinyl.dir'].map((option) => this.pathAt(option))
    if (!isRunning) {
      folders.push(this.workDir)
      files.push(this.pathAt('process.pid_file'))
      if (valueAt(this.self.values, 'log.to') === 'file') files.push(this.pathAt('log.file'))
    }
    for (const folder of [...folders, ...files.map((file) => dirname(file))]) mkdirSync(folder, {recursive: true})
  }

  private get workDir(): string {
    return resolve(this.choice.cwd, (valueAt(this.self.values, 'process.work_dir') as string | null) ?? '.')
  }

  private pathAt(option: string): string {
    return resolve(this.workDir, valueAt(this.self.values, option) as string)
  }
}

/** A socket in a deep folder can be bound only by a relative path. */
export function bindablePath(path: string): string {
  return Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES ? path : `./${relative('.', path)}`
}
