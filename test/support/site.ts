import {chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import type {Engine} from './engines.js'
import {ctl, waitFor} from './process.js'
import {makeTempDir, removeDir} from './temp.js'

/** A process may end, or close a file, while it is looked at. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

export function isAlive(pid: number): boolean {
  return unlessGone(() => !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'))) ?? false
}

/** The processes that hold a pid file under `dir` open, which are the servers of that site. */
export function serversIn(dir: string): number[] {
  const holdsPidFile = (pid) =>
    unlessGone(() => readdirSync(`/proc/${pid}/fd`))?.some((fd) => {
      const target = unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`))
      return target?.startsWith(`${dir}/`) && /\.pid( \(deleted\))?$/.test(target)
    })
  const pids = readdirSync('/proc').map(Number)
  return pids.filter((pid) => pid > 0 && pid !== process.pid && holdsPidFile(pid))
}

/**
 * A temporary config with instance scripts, for the caller to `dispose`. `scripts` maps names to Lua, and `cfg` is
 * more Lua for the inside of `default_cfg`. Each instance's files are under run/, data/NAME/ and log/.
 */
export function createSite(engine: Engine | undefined, scripts: Record<string, string> = {}, cfg = '') {
  const dir = makeTempDir()
  chmodSync(dir, 0o755)
  mkdirSync(join(dir, 'instances'))
  const config = join(dir, '.tarantoolctl')
  const dirs = "pid_file = 'run', wal_dir = 'data', memtx_dir = 'data', vinyl_dir = 'data', log = 'log'"
  const engineLine = engine ? `engine = '${engine}'\n` : ''
  writeFileSync(
    config,
    `default_cfg = {${dirs}, feedback_enabled = false, ${cfg}}\ninstance_dir = 'instances'\n${engineLine}`,
  )

  const site = {
    dir,
    config,
    path: (...parts: string[]) => join(dir, ...parts),
    dataDir: (name: string) => join(dir, 'data', name),
    logFile: (name: string) => join(dir, 'log', `${name}.log`),
    controlSocket: (name: string) => join(dir, 'run', `${name}.control`),
    pid: (name: string) => Number(readFileSync(join(dir, 'run', `${name}.pid`), 'utf8')),
    log: (name: string) => (existsSync(site.logFile(name)) ? readFileSync(site.logFile(name), 'utf8') : ''),
    /** Writes an instance's script. `$DIR` in it stands for the site's folder. */
    write: (name: string, lua: string) =>
      writeFileSync(join(dir, 'instances', `${name}.lua`), lua.replaceAll('$DIR', dir)),
    /** Runs ctl in the site's folder, where it finds the config. */
    ctl: (args: string[], options = {}) => ctl(args, {cwd: dir, ...options}),
    /** Starts instances, and throws if that fails. */
    async start(...names: string[]) {
      const result = await site.ctl(['start', ...names])
      if (result.exitCode !== 0) throw new Error(`start failed:\n${result.stdout}\n${result.stderr}`)
    },
    async dispose() {
      const servers = serversIn(dir)
      for (const pid of servers) if (isAlive(pid)) process.kill(pid, 'SIGKILL')
      await waitFor(() => !servers.some(isAlive))
      removeDir(dir)
    },
  }
  for (const [name, lua] of Object.entries(scripts)) site.write(name, lua)
  return site
}

/** A site whose servers are killed, and whose folder goes, when the running test ends. */
export function makeSite(...args: Parameters<typeof createSite>) {
  const site = createSite(...args)
  onTestFinished(site.dispose)
  return site
}
