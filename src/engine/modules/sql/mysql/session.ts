import type {Socket} from 'node:net'
import {createConnection, type Connection} from 'mysql2'
import {readPreparedCell} from './columns.js'

export const CHARSET = 'UTF8MB4_GENERAL_CI'
const DEFAULT_PORT = 3306

export interface Account {
  user?: string
  password?: string
  db?: string
}

export interface Settings extends Account {
  host?: string
  port?: string
}

/** Connects `socket`, and begins to sign in over it. */
export function startSession(socket: Socket, {host = 'localhost', port, user, password, db}: Settings): Connection {
  const path = host === 'unix/' ? port : host.startsWith('/') ? host : undefined
  socket.setNoDelay().connect(path === undefined ? {host, port: Number(port ?? 0) || DEFAULT_PORT} : {path})
  return createConnection({
    stream: socket,
    // The driver sends a password unscrambled only if this tells it that the socket is local.
    socketPath: path,
    user,
    password,
    database: db,
    charset: CHARSET,
    connectTimeout: 0,
    multipleStatements: true,
    // With LOCAL_FILES a server may ask for any file. The C client has neither of the other two.
    flags: ['-LOCAL_FILES', '-FOUND_ROWS', '-IGNORE_SPACE'],
    // MySQL 8 signs no one in without TLS otherwise.
    allowPublicKeyRetrieval: true,
    rowsAsArray: true,
    typeCast: readPreparedCell,
    dateStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
  })
}
