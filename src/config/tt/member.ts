import {dirname, join, resolve} from 'node:path'
import {BUNDLED_CONFIG_VERSION} from '../../cluster-config/bundled-support.js'
import {readCluster, type Cluster} from '../../cluster-config/cluster.js'
import {effectiveConfig, valueAt, type Effective} from '../../cluster-config/effective.js'
import {CtlError} from '../../errors/ctl-error.js'
import {readsClusterConfig, tarantoolVersion} from '../engine/version.js'
import type {ClusterLaunch, Instance} from '../instance.js'
import {socketPathFrom, socketUriFrom, type Layout} from './layout.js'

type Member = Pick<Instance, 'launch' | 'controlSocket' | 'configured' | 'problem'>

const PATH_SECTIONS = ['process', 'console', 'wal', 'snapshot', 'vinyl', 'log']

/** tt's paths, as defaults that the cluster config may override. */
function defaultVariables(layout: Layout, workDir: string): Record<string, string> {
  return {
    TT_WAL_DIR_DEFAULT: layout.walDir,
    TT_SNAPSHOT_DIR_DEFAULT: layout.memtxDir,
    TT_VINYL_DIR_DEFAULT: layout.vinylDir,
    TT_PROCESS_PID_FILE_DEFAULT: join(dirname(layout.pidFile), 'tarantool.pid'),
    TT_CONSOLE_SOCKET_DEFAULT: socketPathFrom(workDir, layout.controlSocket),
    TT_IPROTO_LISTEN_DEFAULT: JSON.stringify([{uri: socketUriFrom(workDir, layout.binarySocket)}]),
  }
}

/** Reads a cluster config for its paths alone: the rest is for the server to judge. */
export function readClusterForPaths(path: string): Cluster {
  const isReal = () => process.env.CTL_ENGINE !== 'bundled' && readsClusterConfig()
  return readCluster(path, {
    isLenient: true,
    serverVersion: () => (isReal() ? tarantoolVersion()! : BUNDLED_CONFIG_VERSION),
  })
}

function fromSettings(launch: ClusterLaunch, {values, member}: Effective, layout: Layout, folder: string): Member {
  const pathAt = (option: string, base: string) => {
    const value = valueAt(values, option)
    return typeof value === 'string' ? resolve(base, value) : base
  }
  const workDir = pathAt('process.work_dir', folder)
  // The socket's default may be relative to the folder that the server has left.
  const isOwnSocket = valueAt(values, 'console.socket') !== launch.env.TT_CONSOLE_SOCKET_DEFAULT
  const env = {
    ...defaultVariables(layout, workDir),
    // ctl has detached the server already, and another process would not be the one in the pid file.
    ...(valueAt(values, 'process.background') === true && {TT_PROCESS_BACKGROUND: 'false'}),
  }
  return {
    launch: {...launch, env, replicaSet: member.replicaSet},
    controlSocket: isOwnSocket ? pathAt('console.socket', workDir) : layout.controlSocket,
    configured: {
      walDir: pathAt('wal.dir', workDir),
      memtxDir: pathAt('snapshot.dir', workDir),
      vinylDir: pathAt('vinyl.dir', workDir),
      logFile: valueAt(values, 'log.to') === 'file' ? pathAt('log.file', workDir) : layout.logFile,
    },
  }
}

/** A cluster config, and the instances of it that run on this host, in `folder`. */
export interface ClusterFile {
  path: string
  folder: string
  members: string[]
  env: NodeJS.ProcessEnv
  read: () => Cluster
  layoutOf: (member: string) => Layout
}

function defaultLaunch({path, folder, layoutOf}: ClusterFile, member: string): ClusterLaunch {
  return {kind: 'cluster', path, member, env: defaultVariables(layoutOf(member), folder)}
}

/** A member is described for a listing, again by its name, and for each other one that might share its socket. */
const described = new WeakMap<Cluster, Map<string, Member>>()

function readMember(file: ClusterFile, member: string): Member {
  const cluster = file.read()
  const known = described.get(cluster) ?? described.set(cluster, new Map()).get(cluster)!
  return known.get(member) ?? known.set(member, workOutMember(file, member)).get(member)!
}

function workOutMember(file: ClusterFile, member: string): Member {
  const launch = defaultLaunch(file, member)
  const effective = effectiveConfig(file.read(), member, {
    env: {...file.env, ...launch.env},
    cwd: file.folder,
    sections: PATH_SECTIONS,
  })
  return fromSettings(launch, effective, file.layoutOf(member), file.folder)
}

/** Whoever listens on an instance's socket is taken for it, so a shared one would have ctl stop the wrong server. */
function refuseSharedSocket(file: ClusterFile, member: string, socket: string): void {
  if (socket === file.layoutOf(member).controlSocket) return
  const defined = new Set(file.read().members.map(({name}) => name))
  const others = file.members.filter((other) => other !== member && defined.has(other))
  const rival = others.find((other) => readMember(file, other).controlSocket === socket)
  if (rival === undefined) return
  throw new CtlError(`${file.path} gives ${member} and ${rival} the same console.socket, ${socket}`, [
    'put {{ instance_name }} in it',
  ])
}

export function describeMember(file: ClusterFile, member: string): Member {
  try {
    const found = readMember(file, member)
    refuseSharedSocket(file, member, found.controlSocket)
    return found
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    const {walDir, memtxDir, vinylDir, logFile, controlSocket} = file.layoutOf(member)
    const configured = {walDir, memtxDir, vinylDir, logFile}
    return {launch: defaultLaunch(file, member), controlSocket, configured, problem: error}
  }
}
