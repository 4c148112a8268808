import {dirname, join} from 'node:path'
import type {Instance} from '../instance.js'
import type {Application} from './application.js'
import {socketPathFrom, type Layout} from './layout.js'

type Member = Pick<Instance, 'launch' | 'controlSocket' | 'configured' | 'problem'>

/** tt's paths, as defaults that the cluster config may override. */
function defaultVariables(layout: Layout, workDir: string): Record<string, string> {
  const socket = socketPathFrom(workDir, layout.binarySocket)
  return {
    TT_WAL_DIR_DEFAULT: layout.walDir,
    TT_SNAPSHOT_DIR_DEFAULT: layout.memtxDir,
    TT_VINYL_DIR_DEFAULT: layout.vinylDir,
    TT_PROCESS_PID_FILE_DEFAULT: join(dirname(layout.pidFile), 'tarantool.pid'),
    TT_CONSOLE_SOCKET_DEFAULT: socketPathFrom(workDir, layout.controlSocket),
    TT_IPROTO_LISTEN_DEFAULT: JSON.stringify([{uri: socket === layout.binarySocket ? socket : `unix/:${socket}`}]),
  }
}

/** An instance of the cluster config `path`. */
export function describeMember(app: Application, path: string, member: string, layout: Layout): Member {
  const {walDir, memtxDir, vinylDir, logFile, controlSocket} = layout
  const launch = {kind: 'cluster', path, member, env: defaultVariables(layout, app.folder)} as const
  return {launch, controlSocket, configured: {walDir, memtxDir, vinylDir, logFile}}
}
