/** Records what a client and a server say to each other, and plays the server's part again without the server. */
import {connect, createServer} from 'node:net'
import {join} from 'node:path'
import {onTestFinished} from 'vitest'
import {Key, RequestType} from '../../src/iproto/constants.js'
import {findKey, FrameReader} from '../../src/iproto/frames.js'
import {tempDir} from './temp.js'

/** For each connection, its greeting and then each request with all that came before the next. Bytes are in latin1. */
export type Wire = {request: string; answer: string}[][]

const UUIDS = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g

async function listen(onConnection): Promise<string> {
  const path = join(tempDir(), 'wire.sock')
  const sockets = []
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined))
    onConnection(socket)
  })
  await new Promise((resolve) => server.listen(path, resolve))
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  return `unix/:${path}`
}

/** Acknowledgements are left out, since their number depends on time. */
function onRequests(socket, onRequest: (request: string) => void): void {
  const frames = new FrameReader()
  socket.on('data', (chunk) => {
    frames.push(chunk)
    while (frames.next()) {
      const frame = frames.bytes.subarray(frames.start, frames.end)
      if (findKey(frame, Key.type).at(-1) !== RequestType.ok) onRequest(frame.toString('latin1'))
    }
  })
}

/** A proxy to the server at a socket's path. */
export async function recordWire(path: string): Promise<{uri: string; wire: Wire}> {
  const wire: Wire = []
  const uri = await listen((client) => {
    const steps = [{request: '', answer: ''}]
    wire.push(steps)
    onRequests(client, (request) => steps.push({request, answer: ''}))
    const server = connect(path).on('error', () => client.destroy())
    server.on('data', (chunk) => (steps.at(-1).answer += chunk.toString('latin1')))
    client.on('close', () => server.destroy())
    client.pipe(server).pipe(client)
  })
  return {uri, wire}
}

/** Answers only the requests of the recording, but for the client's own UUID. Any other ends up in `strays`. */
export async function replayWire(wire: Wire): Promise<{uri: string; strays: string[]}> {
  const connections = structuredClone(wire)
  const strays = []
  const renamed = new Map()
  const rename = (text) => text.replace(UUIDS, (uuid) => renamed.get(uuid) ?? uuid)
  const uri = await listen((client) => {
    const steps = connections.shift() ?? []
    const answer = (request) => {
      const step = steps.shift()
      const [own, recorded] = [request, step?.request ?? ''].map((text) => text.match(UUIDS)?.[0])
      if (own) renamed.set(recorded, own)
      if (step && rename(step.request) === request) return client.write(rename(step.answer), 'latin1')
      strays.push(Buffer.from(request, 'latin1').toString('hex'))
      // Not a lost connection, which a client would make again.
      client.end(Buffer.from('068100cd803080', 'hex'))
    }
    answer('')
    onRequests(client, answer)
  })
  return {uri, strays}
}
