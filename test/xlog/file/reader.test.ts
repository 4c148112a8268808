import {appendFileSync, truncateSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {gzipSync} from 'node:zlib'
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {MsgpackError} from '../../../src/msgpack/types.js'
import {Writer} from '../../../src/msgpack/writer.js'
import {crc32c} from '../../../src/xlog/block/crc32c.js'
import {bufferSource} from '../../../src/xlog/bytes/byte-source.js'
import {DamagedLogError} from '../../../src/xlog/errors.js'
import {LogReader} from '../../../src/xlog/file/reader.js'
import {Row, writeRowHeader} from '../../../src/xlog/row/row.js'
import {encodeLegacyLog, encodeLog, hex, inserts, legacy, pack, rows} from '../../support/log-files.js'
import {tempDir} from '../../support/temp.js'

const seeded = {seed: 4, numRuns: Number(process.env.CTL_TEST_ROUNDS ?? 100)}

/** Hands its bytes out a few at a time, and only in order. */
function trickle(bytes: Buffer) {
  let pos = 0
  const read = (target, offset, length) => {
    const count = bytes.copy(target, offset, pos, pos + Math.min(length, 97))
    pos += count
    return count
  }
  return {seekable: false, read, close() {}}
}

function readAll(bytes: Buffer, makeSource = bufferSource) {
  const reader = LogReader.from(makeSource(bytes), 'test.xlog')
  const result = {rows: [], faults: []}
  for (let row; (row = reader.nextIntact((fault) => result.faults.push(fault)));) {
    result.rows.push(row.encoded.toString('latin1'))
  }
  return {...result, ending: reader.ending}
}

function block(marker: string, payload: Buffer, sizeBytes = payload.length): Buffer {
  const header = new Writer().raw(hex(marker)).tagged32(0xce, sizeBytes).byte(0).tagged32(0xce, crc32c(payload))
  return Buffer.concat([header.raw(hex('a3000000')).view(), payload])
}

const tuples = fc.array(fc.oneof(fc.jsonValue({maxDepth: 2}), fc.string({maxLength: 3000, size: 'max'})), {
  maxLength: 4,
})
const anyRow = fc.oneof(
  fc.tuple(fc.nat(), tuples).map(([space, tuple]) => rows.replace(space, tuple)),
  fc.tuple(tuples, tuples).map(([key, operations]) => rows.update(512, key, operations)),
  fc.tuple(tuples, tuples).map(([tuple, operations]) => rows.upsert(600, tuple, operations)),
  fc.constantFrom({type: 12}, rows.synchro(40, 7), {type: 77, body: pack('not a map')}),
)

test('the checksum is CRC32C from 0, not inverted, and can be continued', () => {
  const digits = Buffer.from('123456789')
  expect(crc32c(digits)).toBe(0x58e3fa20)
  for (let cut = 0; cut <= 9; cut++) expect(crc32c(digits, cut, 9, crc32c(digits, 0, cut))).toBe(0x58e3fa20)
})

test('writing and then reading is the identity', () => {
  fc.assert(
    fc.property(
      fc.array(fc.array(anyRow, {minLength: 1, maxLength: 3}), {maxLength: 3}),
      fc.maxSafeNat(),
      (transactions, seed) => {
        const start = Math.floor(seed / 2)
        const reader = LogReader.from(trickle(encodeLog(transactions, {vclock: {1: start}}).bytes), 'test')
        let lsn = start
        for (const transaction of transactions) {
          const tsn = lsn + 1
          transaction.forEach(({type, body = Buffer.alloc(0)}, at) => {
            const row = reader.next()
            const isCommit = at === transaction.length - 1
            expect([row.type, row.lsn, row.tsn, row.isCommit]).toEqual([type, ++lsn, tsn, isCommit])
            expect(row.body.equals(body)).toBe(true)
          })
        }
        expect([reader.next(), reader.ending, reader.header.vclock.get(1)]).toEqual([undefined, 'closed', start])
      },
    ),
    seeded,
  )
})

test('a local row may name a transaction with a higher LSN than its own', () => {
  const writer = new Writer()
  writeRowHeader(writer, {type: 12, replicaId: 0, groupId: 1, lsn: 2, timestamp: 0, tsn: 19, isCommit: false})
  expect(writer.view().toString('hex')).toContain('08cfffffffffffffffef')
  expect(new Row().decode(writer.view())).toMatchObject({lsn: 2, tsn: 19, isCommit: false})
})

test('the short path decodes every row, sound or spoiled, as the general decoder does', () => {
  const outcome = (decode) => {
    try {
      return {...decode(new Row()), bytes: undefined}
    } catch (error) {
      if (error instanceof MsgpackError) return 'malformed'
      throw error
    }
  }
  const header = fc.record({lsn: fc.nat(2 ** 31 - 1), tsn: fc.nat(300), isCommit: fc.boolean(), replicaId: fc.nat(3)})
  fc.assert(
    fc.property(
      anyRow,
      header,
      fc.array(fc.tuple(fc.nat(40), fc.nat(255)), {maxLength: 2}),
      fc.nat(3),
      (row, fields, edits, cut) => {
        const writer = new Writer()
        writeRowHeader(writer, {type: row.type, groupId: 0, timestamp: 1.5, ...fields})
        const bytes = writer.raw(row.body ?? Buffer.alloc(0)).view()
        for (const [at, byte] of edits) bytes[at] = byte
        const limit = bytes.length - (cut === 3 ? 2 : 0)
        expect(outcome((it) => it.decode(bytes, 0, limit))).toEqual(outcome((it) => it.decodeAny(bytes, 0, limit)))
      },
    ),
    {...seeded, numRuns: seeded.numRuns * 10},
  )
})

const mixed = [
  ...inserts(2),
  [...inserts(2), {type: 12}],
  rows.insert(512, ['z'.repeat(5000)]),
  rows.insert(512, ['y'.repeat(300)]),
]
const oldInsert = [13, legacy.uint32(0), legacy.uint32(0), legacy.tuple('key', 'value')]
const samples = {
  'a closed log': encodeLog(mixed).bytes,
  'a live log': encodeLog(mixed, {closed: false}).bytes,
  'a snapshot': encodeLog(mixed, {kind: 'SNAP'}).bytes,
  'a log of format 0.11': encodeLegacyLog([oldInsert, oldInsert, oldInsert]),
}

test.each(Object.keys(samples))('any flipped byte of %s gives the same rows, or damage and no wrong row', (name) => {
  const bytes = samples[name]
  const whole = readAll(bytes).rows
  for (let at = bytes.indexOf('\n\n') + 2; at < bytes.length; at++) {
    for (const mask of [0x01, 0x11, 0x80, 0xff]) {
      const spoiled = Buffer.from(bytes)
      spoiled[at] ^= mask
      const read = readAll(spoiled, mask === 0x01 ? trickle : bufferSource)
      const isFaithful =
        read.faults.length > 0 ? read.rows.every((row) => whole.includes(row)) : read.rows.join() === whole.join()
      if (!isFaithful || read.rows.length < whole.length - 3) {
        expect.fail(`byte ${at} ^ ${mask}: ${read.rows.length} rows`)
      }
    }
  }
})

test.each(Object.keys(samples))('any truncation of %s gives its first rows, and never passes for closed', (name) => {
  const bytes = samples[name]
  const whole = readAll(bytes).rows
  for (let size = bytes.indexOf('\n\n') + 2; size < bytes.length; size++) {
    const read = readAll(bytes.subarray(0, size))
    expect(read.rows).toEqual(whole.slice(0, read.rows.length))
    expect([read.ending === 'closed', read.faults.length]).toEqual([false, name === 'a snapshot' ? 1 : 0])
  }
})

test('a file that is cut inside its header is damaged', () => {
  const bytes = samples['a closed log']
  for (let size = 0; size < bytes.indexOf('\n\n') + 2; size++) {
    expect(() => readAll(bytes.subarray(0, size))).toThrow(DamagedLogError)
  }
})

test('a gzipped copy reads the same, and one that is cut or spoiled is damaged', () => {
  const {bytes} = encodeLog(inserts(3000), {closed: false})
  const packed = gzipSync(bytes)
  expect(readAll(packed, trickle)).toEqual(readAll(bytes))
  for (const size of [packed.length - 1, packed.length - 9, packed.length >> 1]) {
    expect(readAll(packed.subarray(0, size)).faults.at(-1).message).toMatch(/gzip stream is broken/)
  }
  packed[packed.length - 6] ^= 1
  expect(readAll(packed).faults).not.toEqual([])
})

test('an unknown format version is refused by name', () => {
  expect(() => readAll(Buffer.from('XLOG\n0.14\n\n'))).toThrow(/format version "0.14"/)
})

test('lengths past the limits are refused before anything is allocated', () => {
  const head = encodeLog([], {closed: false}).bytes
  const faultOf = (tail) => readAll(Buffer.concat([head, tail])).faults[0].reason
  expect(faultOf(block('d5ba0bab', hex('80'), 0xfffffff0))).toMatch(/limit of 2 GiB/)
  const run = new Array(20000).fill(hex('02001000'))
  const bomb = Buffer.concat([hex('28b52ffd0058'), ...run, hex('03001000')])
  expect(faultOf(block('d5ba0bba', bomb))).toMatch(/limit of 2 GiB/)
  expect(faultOf(block('d5ba0bab', hex('81000282100121ddffffffff')))).toMatch(/malformed/)
})

test('a block larger than any buffer is read whole, packed or not', () => {
  const {body} = rows.insert(512, ['x'.repeat(9 * 2 ** 20)])
  const plain = Buffer.concat([
    encodeLog([], {closed: false}).bytes,
    block('d5ba0bab', Buffer.concat([hex('810002'), body])),
  ])
  for (const bytes of [plain, encodeLog([{type: 2, body}]).bytes]) {
    expect(LogReader.from(bufferSource(bytes), 'test').next().body.equals(body)).toBe(true)
  }
  expect(readAll(plain.subarray(0, -1))).toEqual({rows: [], faults: [], ending: 'torn'})
})

test('a growing file is resumed, also after a failed write was taken back', () => {
  const path = join(tempDir(), 'live.xlog')
  const {bytes, offsets} = encodeLog(inserts(3), {closed: false})
  writeFileSync(
    path,
    Buffer.concat([bytes.subarray(0, offsets[1]), block('d5ba0bab', Buffer.alloc(50, 1)).subarray(0, 30)]),
  )
  const reader = LogReader.open(path)
  expect([reader.next().lsn, reader.next(), reader.ending, reader.blockOffset]).toEqual([
    1,
    undefined,
    'torn',
    offsets[1],
  ])
  truncateSync(path, offsets[1])
  appendFileSync(path, bytes.subarray(offsets[1]))
  reader.resume()
  expect([reader.next().lsn, reader.next().lsn, reader.next(), reader.ending]).toEqual([2, 3, undefined, 'open'])
  reader.close()
})
