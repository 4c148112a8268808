import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {ServerError} from '../../src/iproto/client.js'
import {Key, RequestType} from '../../src/iproto/constants.js'
import {decodeValue, encodeValue} from '../../src/msgpack/values.js'
import {Writer} from '../../src/msgpack/writer.js'
import {projectRoot} from './process.js'
import {evalOn, withClient} from './raw-data.js'

const KEYS = 40

/** A seeded source of whole numbers below a bound (mulberry32). */
export function seededRandom(seed: number) {
  return (bound: number) => {
    seed = (seed + 0x6d2b79f5) | 0
    let bits = Math.imul(seed ^ (seed >>> 15), seed | 1)
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61)
    return Math.floor((((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32) * bound)
  }
}

const hex = (text) => Buffer.from(text, 'hex')
const array = (...items) => Buffer.concat([new Writer().arrayLength(items.length).view(), ...items.map(encoded)])
const encoded = (value) => (Buffer.isBuffer(value) ? value : encodeValue(value))

/** Values that change if they are decoded and encoded again. */
const FRAGILE_VALUES = [
  'cb3ff0000000000000', // 1.0
  'cb8000000000000000', // -0.0
  'cb7ff8000000000000', // NaN
  'ca3fc00000', // a float32
  'cd0001', // 1, wider than it needs
  'cfffffffffffffffff',
  'd38000000000000000',
  'c403ff0001', // binary
  'a2fffe', // a string that is not UTF-8
  'da000161', // 'a', wider than it needs
  'd6010201234d', // the decimal -12.34
  'd802f6423bdfb49e4913b3610740c9702e4b', // a uuid
  '82a16201a16102', // keys out of order
  '82010a020b', // a map that Lua would take for an array
  '80',
  '90',
  'c0',
  'c3',
].map(hex)

/** A datetime, one with nanoseconds and a zone, and an interval. */
const TIME_VALUES = ['d7040100000000000000', 'd80480e14e680000000005000000b4000000', 'c705060201010801'].map(hex)

/** Random changes of every kind, from Lua and from a connector, on a server where guest may do anything. */
export class Workload {
  private readonly random

  /** With `ownFeatures` it uses all that the server can do, which another version or engine may not take. */
  static async start(uri: string, seed: number, {ownFeatures = false} = {}) {
    const load = (name) => evalOn(uri, readFileSync(join(projectRoot, 'test/support', name), 'utf8'))
    await load('workload.lua')
    return new Workload(uri, seed, ownFeatures ? await load('workload-features.lua') : [])
  }

  private constructor(
    private readonly uri: string,
    seed: number,
    readonly features: string[],
  ) {
    this.random = seededRandom(seed)
  }

  run(steps: number, {changeSchema = true} = {}) {
    return withClient(this.uri, async (client) => {
      const call = async (name, ...args) => decodeValue(await client.call(`workload.${name}`, array(...args)))[0]
      let spaceIds = await call('space_ids')
      for (let step = 0; step < steps; step++) {
        const kind = this.random(25)
        if (kind === 0 && changeSchema) {
          await call('change_schema', this.random(1000), this.random(1000))
          spaceIds = await call('space_ids')
        } else if (kind < 13) {
          const statements = Array.from({length: 1 + this.random(5)}, () => this.luaStatement(this.pick(spaceIds)))
          await call('transact', array(...statements), this.random(10) > 0)
        } else {
          await client.request(...this.connectorRequest(this.pick(spaceIds))).catch((error) => {
            if (!(error instanceof ServerError)) throw error
          })
        }
      }
    })
  }

  private pick(items) {
    return items[this.random(items.length)]
  }

  private value(depth = 0) {
    const kind = this.random(12)
    if (kind === 6 && this.features.includes('datetime')) return this.pick(TIME_VALUES)
    if (kind < 7) return this.pick(FRAGILE_VALUES)
    if (kind === 7) return encoded('long '.repeat(this.random(600)))
    if (kind === 8 && depth < 3) return array(this.value(depth + 1), this.value(depth + 1))
    return encoded(kind === 9 ? this.random(1e9) / 7 : this.random(2000) - 1000)
  }

  private tuple() {
    const rest = Array.from({length: 1 + this.random(4)}, () => this.value())
    // A foreign key takes the count for a key.
    const counts = this.features.includes('foreign keys') ? KEYS : 1000
    return array(this.random(KEYS), this.random(counts), `text ${this.random(10)}`, ...rest)
  }

  /** `base` is the number of the first field. */
  private operations(base: number) {
    const choices = [
      () => array(this.pick(['+', '-', '&', '|', '^']), this.pick([base + 1, 'count']), this.random(100)),
      () => array(':', base + 2, base + this.random(3), this.random(3), 'cut'),
      () => array(this.pick(['=', '!']), this.pick([base + 3, base + 4, -1]), this.value()),
      () => array('#', base + 4, 1),
    ]
    return array(...choices.filter((_, at) => at === 0 || this.random(3) === 0).map((make) => make()))
  }

  private luaStatement(spaceId: number) {
    const method = this.pick(['insert', 'replace', 'replace', 'update', 'update', 'upsert', 'delete'])
    const subject = method === 'update' || method === 'delete' ? array(this.random(KEYS)) : this.tuple()
    return array(spaceId, method, subject, ...(method.startsWith('up') ? [this.operations(1)] : []))
  }

  /** Connectors count fields from 0, unless they say otherwise. */
  private connectorRequest(spaceId: number) {
    const method = this.pick(['insert', 'replace', 'replace', 'update', 'update', 'upsert', 'delete'])
    const base = this.random(3) === 0 ? 1 : 0
    const key = [Key.key, array(this.random(KEYS))]
    const fields = {
      update: () => [key, [Key.tuple, this.operations(base)]],
      upsert: () => [
        [Key.tuple, this.tuple()],
        [Key.operations, this.operations(base)],
      ],
      delete: () => [key],
    }[method]?.() ?? [[Key.tuple, this.tuple()]]
    fields.push([Key.spaceId, spaceId], ...(base === 1 ? [[Key.indexBase, base]] : []))
    return [
      RequestType[method],
      Buffer.concat([new Writer().mapLength(fields.length).view(), ...fields.flat().map(encoded)]),
    ]
  }
}
