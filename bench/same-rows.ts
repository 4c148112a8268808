import {createReadStream} from 'node:fs'
import {createInterface} from 'node:readline'

/** Picks from a line of output the values on which both sides must agree. */
export type Essence = (line: string) => unknown[]

export const wholeJsonRecord: Essence = (line) => (line === '' ? [] : [JSON.parse(line) as unknown])

/** LSNs and the tuples' strings, which every format spells alike. */
export const lsnsAndStrings: Essence = (line) => line.match(/(?<=lsn: )\d+|(customer|renamed)-\d+/g) ?? []

/** tarantoolctl prints doubles with 14 digits. */
const DOUBLE_TOLERANCE = 1e-13

function isSame(ours: unknown, peer: unknown): boolean {
  if (typeof ours === 'number' && typeof peer === 'number') {
    return Math.abs(ours - peer) <= Math.abs(ours) * DOUBLE_TOLERANCE
  }
  if (typeof ours !== 'object' || typeof peer !== 'object' || !ours || !peer) return ours === peer
  const entries = Object.entries(ours)
  return (
    entries.length === Object.keys(peer).length &&
    entries.every(([key, value]) => isSame(value, Reflect.get(peer, key)))
  )
}

async function* valuesIn(path: string, essence: Essence): AsyncGenerator<unknown, undefined> {
  for await (const line of createInterface({input: createReadStream(path)})) yield* essence(line)
}

/** Throws at the first difference between two files of output, and if they hold nothing. */
export async function requireSameRows(ourPath: string, peerPath: string, essence: Essence): Promise<void> {
  const [ours, peers] = [valuesIn(ourPath, essence), valuesIn(peerPath, essence)]
  for (let count = 0; ; count++) {
    const [{value: our}, {value: peer}] = await Promise.all([ours.next(), peers.next()])
    if (!isSame(our, peer)) throw new Error(`the two sides differ: ${JSON.stringify(our)} and ${JSON.stringify(peer)}`)
    if (our === undefined && count === 0) throw new Error('neither side printed a row')
    if (our === undefined) return
  }
}
