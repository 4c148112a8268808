import {copyFileSync, existsSync, rmSync, writeFileSync} from 'node:fs'
import {createServer} from 'node:net'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import {scriptCommand, type Engine} from './engines.js'
import {projectRoot, run, waitFor} from './process.js'
import {tempDir} from './temp.js'

const bootScript = join(projectRoot, 'test/support/boot.lua')

/** A loopback port that was free a moment ago. Prefer unix sockets, which cannot collide. */
export async function freePort(): Promise<number> {
  const probe = createServer()
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve))
  const {port} = probe.address()
  await new Promise((resolve) => probe.close(resolve))
  return port
}

function spawnScript(engine: Engine, dir: string, lua: string, mode: string, options = {}) {
  copyFileSync(bootScript, join(dir, 'boot.lua'))
  writeFileSync(join(dir, 'script.lua'), lua)
  return run(...scriptCommand(engine, 'boot.lua', mode), {cwd: dir, ...options})
}

/** Runs Lua to its end in `dir`, and throws if it fails. The script calls `box.cfg` itself, if it needs it. */
export async function runLua(engine: Engine, lua: string, dir = tempDir()): Promise<string> {
  const result = await spawnScript(engine, dir, lua, 'exit')
  if (result.exitCode !== 0) throw new Error(`the script failed on ${engine}:\n${result.stdout}\n${result.stderr}`)
  return result.stdout
}

/**
 * Starts a server in `dir` without ctl, and returns once its script has ended. The script calls `box.cfg`, which
 * listens on the returned `uri` unless it says otherwise. The server is killed when the test ends.
 */
export async function startServer(engine: Engine, lua: string, dir = tempDir(), env = {}) {
  const ready = join(dir, 'ready')
  rmSync(ready, {force: true})
  const child = spawnScript(engine, dir, lua, 'serve', {timeout: 0, env})
  const stop = (signal = 'SIGTERM') => (child.kill(signal), child)
  onTestFinished(async () => void (await stop('SIGKILL')))
  let ended
  void child.then((result) => (ended = result))
  await waitFor(() => ended ?? existsSync(ready))
  if (ended) throw new Error(`the ${engine} server did not start:\n${ended.stdout}\n${ended.stderr}`)
  const socket = join(dir, 'iproto.sock')
  return {dir, socket, uri: `unix/:${socket}`, pid: child.pid, stop}
}
