import {Key, RequestType} from '../src/iproto/constants.js'
import {dial} from '../src/iproto/dial.js'
import {beginFrame, endFrame, FrameReader} from '../src/iproto/frames.js'
import {Cursor} from '../src/msgpack/cursor.js'
import {Writer} from '../src/msgpack/writer.js'

/** Requests in flight on the one connection. */
const WINDOW = 512
/** They go out this many at a time, so the server always has work queued. */
const BATCH = 64

/** A kind of request. `write` puts the body of the one for a key. */
export interface Operation {
  type: number
  write(out: Writer, id: number): unknown
}

export interface Load {
  perSecond: number
  p99Ms: number
  /** The share of a core that this client used; near 1, it would be the bottleneck. */
  clientBusy: number
}

export const getFrom = (spaceId: number): Operation => ({
  type: RequestType.select,
  write(out, id) {
    out.mapLength(3).integer(Key.spaceId).integer(spaceId).integer(Key.limit).integer(1)
    out.integer(Key.key).arrayLength(1).integer(id)
  },
})

export const replaceIn = (spaceId: number, writeTuple: Operation['write']): Operation => ({
  type: RequestType.replace,
  write: (out, id) => writeTuple(out.mapLength(2).integer(Key.spaceId).integer(spaceId).integer(Key.tuple), id),
})

export const callOf = (name: string, writeArguments: Operation['write']): Operation => ({
  type: RequestType.call,
  write: (out, id) => writeArguments(out.mapLength(2).integer(Key.functionName).string(name).integer(Key.tuple), id),
})

/** Encodes everything beforehand, with keys spread over 1 to `keys`. */
export function prepareBatches(operation: Operation, requests: number, keys: number): Buffer[] {
  const out = new Writer()
  return Array.from({length: Math.ceil(requests / BATCH)}, (_, batch) => {
    for (let sync = batch * BATCH; sync < (batch + 1) * BATCH; sync++) {
      const mark = beginFrame(out)
      out.mapLength(2).integer(Key.type).integer(operation.type).integer(Key.sync).integer(sync)
      operation.write(out, 1 + ((sync * 104_729) % keys))
      endFrame(out, mark)
    }
    return out.take()
  })
}

/** Sends the batches, pipelined, and times every reply. Rejects if any is an error. */
export async function runLoad(socketPath: string, batches: Buffer[]): Promise<Load> {
  const {socket} = await dial({path: socketPath})
  const sentMs = new Float64Array(batches.length)
  const latenciesMs = new Float32Array(batches.length * BATCH)
  const frames = new FrameReader()
  const cursor = new Cursor(frames.bytes)
  let [sent, received] = [0, 0]
  const fillWindow = (nowMs: number) => {
    socket.cork()
    for (; sent < batches.length && (sent + 1) * BATCH - received <= WINDOW; sent++) {
      sentMs[sent] = nowMs
      socket.write(batches[sent]!)
    }
    socket.uncork()
  }

  const [startMs, startCpu] = [performance.now(), process.cpuUsage()]
  fillWindow(startMs)
  for await (const chunk of socket as AsyncIterable<Buffer>) {
    const nowMs = performance.now()
    frames.push(chunk)
    while (frames.next()) {
      for (let left = cursor.reset(frames.bytes, frames.start, frames.end).readMapLength(); left > 0; left--) {
        const [key, value] = [cursor.readUint(), cursor.readUint()]
        if (key === Key.type && value !== RequestType.ok) throw new Error(`the server answered with type ${value}`)
        if (key === Key.sync) latenciesMs[received++] = nowMs - sentMs[Math.floor(value / BATCH)]!
      }
    }
    if (received === latenciesMs.length) break
    fillWindow(nowMs)
  }
  if (received < latenciesMs.length) throw new Error('the server closed the connection')
  const elapsedMs = performance.now() - startMs
  const {user, system} = process.cpuUsage(startCpu)
  return {
    perSecond: (received / elapsedMs) * 1000,
    p99Ms: latenciesMs.sort()[Math.floor(received * 0.99)]!,
    clientBusy: (user + system) / 1000 / elapsedMs,
  }
}
