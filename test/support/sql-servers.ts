import {execFileSync} from 'node:child_process'
import {chownSync, existsSync, readdirSync} from 'node:fs'
import {join} from 'node:path'
import {afterAll, beforeAll} from 'vitest'
import {describeIf, findProgram} from './engines.js'
import {run, waitFor} from './process.js'
import {makeTempDir, removeDir} from './temp.js'

export const PASSWORD = `p@ss 'w\\ord/é`

const DEBIAN_POSTGRES = '/usr/lib/postgresql'
const initdb = (existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [])
  .map((version) => join(DEBIAN_POSTGRES, version, 'bin/initdb'))
  .find(existsSync)
const isRoot = process.getuid() === 0

async function mustRun(program, args, options = {}) {
  const result = await run(program, args, options)
  if (result.exitCode !== 0) throw new Error(`${program} failed:\n${result.stdout}\n${result.stderr}`)
  return result.stdout
}

/** Each gives the server's process, a way to run SQL as its administrator, and the options of `connect` for `ann`. */
const SERVERS = {
  async pg(dir) {
    const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']))
    // PostgreSQL refuses to run as root.
    const asOwner = {cwd: dir, ...(isRoot && {uid: idOf('-u'), gid: idOf('-g')})}
    if (isRoot) chownSync(dir, asOwner.uid, asOwner.gid)
    await mustRun(initdb, ['-D', 'data', '-U', 'admin', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'], asOwner)
    await mustRun('sed', ['-i', '1i local all ann scram-sha-256', 'data/pg_hba.conf'], asOwner)
    const psql = ['-X', '-At', '-v', 'ON_ERROR_STOP=1', '-h', dir, '-U', 'admin', 'postgres']
    return {
      child: run(join(initdb, '../postgres'), ['-D', 'data', '-k', dir, '-h', '', '-F'], {...asOwner, timeout: 0}),
      stopSignal: 'SIGQUIT',
      sql: (input) => mustRun(join(initdb, '../psql'), psql, {input}),
      setUp: `CREATE USER ann SUPERUSER PASSWORD $$${PASSWORD}$$`,
      options: {host: dir, port: 5432, user: 'ann', password: PASSWORD, db: 'postgres'},
    }
  },

  async mysql(dir) {
    const socket = join(dir, 'mysql.sock')
    const common = ['--no-defaults', `--datadir=${dir}/data`, `--tmpdir=${dir}`, '--innodb-log-file-size=4M']
    await mustRun('mariadb-install-db', [...common, '--auth-root-authentication-method=normal', '--skip-test-db'])
    const serving = [...common, '--skip-networking', `--socket=${socket}`, ...(isRoot ? ['--user=root'] : [])]
    return {
      child: run(findProgram('mariadbd'), serving, {timeout: 0}),
      stopSignal: 'SIGKILL',
      sql: (input) => mustRun('mariadb', ['--no-defaults', '-N', '-S', socket, '-u', 'root'], {input}),
      setUp: `SET NAMES utf8mb4, sql_mode = NO_BACKSLASH_ESCAPES; CREATE DATABASE shop CHARACTER SET utf8mb4;
        GRANT ALL ON *.* TO ann@localhost IDENTIFIED BY '${PASSWORD.replaceAll("'", "''")}'`,
      options: {host: 'unix/', port: socket, user: 'ann', password: PASSWORD, db: 'shop'},
    }
  },
}

/** A suite with a database server of its own, which listens only on a unix socket in a temporary folder. */
export function describeWithDatabase(kind: keyof typeof SERVERS, title: string, suite: (server) => void): void {
  const [program, need] = kind === 'pg' ? [initdb, 'postgresql'] : [findProgram('mariadbd'), 'mariadb-server']
  describeIf(program !== undefined, `Debian's ${need}`, title, () => {
    const server = {}
    beforeAll(async () => {
      server.dir = makeTempDir()
      Object.assign(server, await SERVERS[kind](server.dir))
      await waitFor(() => server.sql('SELECT 1'))
      await server.sql(server.setUp)
    })
    afterAll(async () => {
      server.child?.kill(server.stopSignal)
      await server.child
      removeDir(server.dir)
    })
    suite(server)
  })
}
