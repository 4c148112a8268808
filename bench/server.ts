import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {join} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import {Client} from '../src/iproto/client.js'
import {decodeValue} from '../src/msgpack/values.js'
import {luaScript, type Engine} from './measure.js'

export interface Server {
  socket: string
  client: Client
  pid: number
}

async function connectWhenReady(socket: string, hasEnded: () => boolean): Promise<Client> {
  while (!hasEnded()) {
    const client = await Client.connect({address: {path: socket}}).catch(() => undefined)
    if (await client?.call('is_ready').catch(() => undefined)) return client!
    client?.close()
    await sleep(20)
  }
  throw new Error(`the server of ${socket} ended`)
}

/** Runs a script of lua/ on a folder for as long as `use` takes. */
export async function withServer<Result>(
  engine: Engine,
  dir: string,
  use: (server: Server) => Promise<Result>,
  script = 'server.lua',
): Promise<Result> {
  const [program, ...args] = luaScript(engine, script)
  const child = spawn(program, args, {cwd: dir, stdio: 'ignore'})
  const ended = once(child, 'exit')
  try {
    const socket = join(dir, 'server.sock')
    return await use({socket, pid: child.pid!, client: await connectWhenReady(socket, () => child.exitCode !== null)})
  } finally {
    child.kill('SIGKILL')
    await ended
  }
}

/** The count and a checksum of the tuples. */
export async function digestTuples({client}: Server): Promise<string> {
  return String(decodeValue(await client.call('digest_tuples')))
}
