import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {setImmediate} from 'node:timers/promises'
import {runInNewContext} from 'node:vm'
import {gzipSync} from 'node:zlib'
import {expect} from 'vitest'
import {CtlError} from '../../src/errors/ctl-error.js'
import {Schema} from '../../src/history/schema/schema.js'
import {Writer} from '../../src/msgpack/writer.js'
import {Printer} from '../../src/print/printer.js'
import {FORMAT_NAMES} from '../../src/print/rows/row-format.js'
import {crc32c} from '../../src/xlog/block/crc32c.js'
import {PLAIN_MARKER, ZSTD_MARKER} from '../../src/xlog/block/framing.js'
import {compress} from '../../src/xlog/block/zstd.js'
import {LogReader} from '../../src/xlog/file/reader.js'
import {writeRowHeader} from '../../src/xlog/row/row.js'
import type {Dice} from '../differential/random/dice.js'
import {encodeLegacyLog, encodeLog, EPOCH, legacy, packMap, rows} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'
import {fuzz, MAX_MEMORY_BYTES, mutate, ROUND_LIMIT_MS} from './fuzzing.js'
import {integer, operations, packedValue, tuple} from './packed-inputs.js'

function makeRow(dice: Dice, lsn: number): Buffer {
  const space = dice.pick([512, 512, 512, 276, 280, 288])
  const anyMap = () => packMap(dice.several(0, 3, () => [dice.between(0, 0x30), packedValue(dice)]))
  const {type, body} = dice.weighted([
    [4, () => rows.replace(space, tuple(dice))],
    [2, () => rows.update(space, [dice.pick([512, integer(dice)])], operations(dice))],
    [1, () => rows.upsert(space, tuple(dice), operations(dice))],
    [1, () => rows.delete(space, [packedValue(dice)])],
    [1, () => rows.space(512, 'name', ['id', 'data'])],
    [1, () => rows.primaryKey(512, [packedValue(dice)])],
    [1, () => ({type: dice.between(0, 110), body: dice.chance(0.8) ? anyMap() : packedValue(dice)})],
  ])
  const out = new Writer()
  const tsn = lsn - dice.between(0, 1)
  writeRowHeader(out, {type, replicaId: 1, groupId: 0, lsn, timestamp: EPOCH, tsn, isCommit: dice.chance(0.8)})
  return Buffer.concat([mutate(dice, out.view(), 0.9), mutate(dice, body, 0.9)])
}

/** The checksum is right whatever the payload is, so that damage gets as far as zstd and the rows. */
function makeBlock(dice: Dice, firstLsn: number): Buffer {
  const plain = Buffer.concat(dice.several(1, 3, (at) => makeRow(dice, firstLsn + at)))
  const isPacked = dice.chance(0.3)
  const payload = isPacked ? mutate(dice, compress(plain), 0.6) : plain
  const header = new Writer().raw(Buffer.alloc(4)).tagged32(0xce, payload.length).tagged32(0xce, 0)
  header.tagged32(0xce, crc32c(payload)).bytes.writeInt32BE(isPacked ? ZSTD_MARKER : PLAIN_MARKER)
  return Buffer.concat([header.view(), payload])
}

function makeLegacyLog(dice: Dice): Buffer {
  const {uint32, field, tuple: fields} = legacy
  const operation = () => [uint32(1), Buffer.of(dice.between(0, 10)), field(dice.pick(['', 'four', '\x01a\x01b\x01c']))]
  const makeRequest = () => {
    const type = dice.pick([13, 19, 20, 21, 99])
    const updates = type === 19 ? [uint32(1), ...operation()] : []
    return [type, mutate(dice, Buffer.concat([uint32(0), uint32(2), fields('key', 'four'), ...updates]))]
  }
  return encodeLegacyLog(dice.several(1, 5, makeRequest))
}

function makeFile(dice: Dice): Buffer {
  const {bytes: header} = encodeLog([], {kind: dice.pick(['XLOG', 'SNAP']), closed: false})
  const blocks = () => Buffer.concat([header, ...dice.several(1, 6, (at) => makeBlock(dice, at * 3 + 1))])
  const file = mutate(dice, dice.chance(0.15) ? makeLegacyLog(dice) : blocks(), 0.6)
  return dice.chance(0.1) ? mutate(dice, gzipSync(file)) : file
}

/** Runs `work`, and lets only the failures that are meant for a user pass. */
function allowingRefusal(work): void {
  try {
    work()
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
  }
}

function printAll(path: string, schema: Schema, printers: Printer[]): void {
  const reader = LogReader.open(path)
  try {
    for (const printer of printers) printer.beginFile(reader.header)
    for (let row = reader.nextIntact(); row; row = reader.nextIntact()) {
      schema.apply(row)
      for (const printer of printers) allowingRefusal(() => printer.print(row))
    }
    for (const printer of printers) printer.finish()
  } finally {
    reader.close()
  }
}

fuzz('xlog', 200, () => {
  const path = join(tempDir(), 'fuzzed.xlog')
  const startBytes = process.memoryUsage.rss()
  return async (dice) => {
    writeFileSync(path, makeFile(dice))
    const schema = new Schema()
    const options = {names: dice.chance(0.5), untagged: dice.chance(0.3), header: true}
    const printed = new Map(FORMAT_NAMES.map((format) => [format, []]))
    const printerOf = (format) =>
      Printer.create({...options, format}, schema, {write: (bytes) => printed.get(format).push(Buffer.from(bytes))})
    const printers = await Promise.all(FORMAT_NAMES.map(printerOf))
    // Only a script's timeout can stop a loop that never yields.
    const read = () => allowingRefusal(() => printAll(path, schema, printers))
    runInNewContext('read()', {read}, {timeout: ROUND_LIMIT_MS})
    for (const line of Buffer.concat(printed.get('json')).toString().split('\n').slice(0, -1)) JSON.parse(line)
    // A closed gzip stream is freed only on the next tick.
    await setImmediate()
    expect(process.memoryUsage.rss() - startBytes, 'memory').toBeLessThan(MAX_MEMORY_BYTES)
  }
})
