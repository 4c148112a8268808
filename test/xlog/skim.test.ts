import fc from 'fast-check'
import {expect, onTestFinished, test, vi} from 'vitest'
import {openSources} from '../../src/history/source.js'
import {FIRST_SNAPSHOT_POSITION} from '../../src/history/transaction-reader.js'
import {verifyLogs} from '../../src/inspect/verify/verify.js'
import {Key} from '../../src/iproto/constants.js'
import {Writer} from '../../src/msgpack/writer.js'
import {planSource} from '../../src/replay/source/plan.js'
import {surveySource} from '../../src/replay/source/survey.js'
import {LogReader} from '../../src/xlog/file/reader.js'
import {RowType} from '../../src/xlog/row/types.js'
import {anyValue, double, text} from '../support/any-value.js'
import {cat, EPOCH, flipByte, hex, inserts, pack, packMap, rows, writeLog} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'
import {seededRandom} from '../support/workload.js'

const rounds = Number(process.env.CTL_TEST_ROUNDS ?? 100)
const FORMATS = ['tarantool', 'json', 'yaml']

/** Runs `read` with the skimmer and without, and returns what it gave, which must be the same, and the rows skimmed. */
async function bothWays(read) {
  const {skim} = LogReader.prototype
  let skimmed = 0
  const spy = vi.spyOn(LogReader.prototype, 'skim').mockImplementation(function (skimmer) {
    const {lsn} = this.row
    const last = skim.call(this, skimmer)
    skimmed += last ? last.lsn - lsn : 0
    return last
  })
  onTestFinished(() => spy.mockRestore())
  const fast = await read()
  spy.mockImplementation(() => undefined)
  const plain = await read()
  spy.mockRestore()
  expect(fast).toEqual(plain)
  return {...plain, skimmed}
}

const printed = (path, flags) => async () => {
  const {exitCode, stdout, stderr} = await cat(path, flags)
  return {exitCode, stdout, stderr}
}

const seldom = (usual, rare) => fc.oneof({weight: 40, arbitrary: usual}, {weight: 1, arbitrary: rare})
const field = fc.oneof(
  anyValue,
  fc.float().map((value) => Buffer.concat([hex('ca'), Buffer.from(Float32Array.of(value).buffer).reverse()])),
  fc.constantFrom('d005', 'd1ff00', 'cd0001', 'd903616263', 'dc000101', 'de0001a16101', 'db0000000161').map(hex),
  fc.dictionary(fc.oneof(fc.string({maxLength: 20}), text), fc.nat(), {maxKeys: 40, size: 'max'}).map(pack),
  fc.constantFrom('identifier', 'id').map((key) => packMap([key, 'other', key].map((name) => [name, 1]))),
  fc.tuple(fc.string({maxLength: 300, size: 'max'}), text).map((parts) => pack(parts.join(''))),
)
const list = fc.array(field, {maxLength: 18})
const space = seldom(fc.constantFrom(512, 513, 70_000), fc.constantFrom(7, 330))
const change = seldom(
  fc.oneof(
    ...['insert', 'replace', 'delete'].map((name) => fc.tuple(space, list).map((parts) => rows[name](...parts))),
    fc.tuple(space, list, list, fc.nat(2)).map((parts) => rows.update(...parts)),
    fc.tuple(space, list, list).map((parts) => rows.upsert(...parts)),
  ),
  fc.constantFrom(
    {type: RowType.nop},
    rows.synchro(RowType.rollback, 3),
    rows.space(513, 'carts'),
    {type: RowType.insert, body: packMap([[Key.spaceId, 512]])},
    {type: RowType.insert, body: hex('8210cd02002192c1')},
    {type: RowType.replace, body: hex('8310cd0200219101219102')},
  ),
)
const oddHeader = fc.constantFrom(
  ...[{replicaId: 2}, {replicaId: 0}, {lsn: 2 ** 40}, {lsn: 1}, {sync: 5}, {groupId: 1}],
  ...[{timestamp: 0}, {timestamp: -1}, {timestamp: EPOCH + 0.7499999}],
)
const row = fc.tuple(change, seldom(fc.constant({}), oddHeader)).map(([body, header]) => ({...body, ...header}))
const log = fc.array(fc.oneof(row, fc.array(row, {minLength: 1, maxLength: 8})), {maxLength: 25, size: 'max'})
const filter = fc.record(
  {
    from: fc.nat(20),
    since: fc.nat(20).map((seconds) => String(EPOCH + seconds)),
    space: fc.constantFrom(['512'], ['carts']),
    type: fc.constant(['insert', 'update']),
    limit: fc.nat(40),
    untagged: fc.constant(true),
  },
  {requiredKeys: []},
)

test('cat and verify give with the skimmer what they give without it, on any log and any damage', async () => {
  const skimmed = {cat: 0, verify: 0}
  const file = fc.tuple(log, fc.constantFrom('XLOG', 'XLOG', 'SNAP'), fc.option(fc.nat(), {freq: 2}))
  await fc.assert(
    fc.asyncProperty(file, fc.constantFrom(...FORMATS), filter, async ([items, kind, flipAt], format, flags) => {
      const {path, bytes} = writeLog(tempDir(), items, {kind})
      if (flipAt !== null) flipByte(path, flipAt % bytes.length)
      skimmed.verify += (await bothWays(() => verifyLogs([path], {}))).skimmed
      skimmed.cat += (await bothWays(printed(path, {format, skipDamaged: true}))).skimmed
      await bothWays(printed(path, {format, ...flags, ...(format === 'tarantool' && {untagged: false})}))
    }),
    {seed: 20, numRuns: rounds, endOnFailure: true},
  )
  expect(Math.min(skimmed.cat, skimmed.verify)).toBeGreaterThan(rounds * 5)
})

test('play finds in its first pass with the skimmer what it finds without it', async () => {
  let skimmed = 0
  const watchers = {progress: {update() {}, warn() {}}}
  const choice = fc.record(
    {
      spaces: fc.constantFrom([512], ['carts']),
      types: fc.constant([RowType.insert, RowType.update]),
      showSystem: fc.constant(true),
    },
    {requiredKeys: []},
  )
  const limits = fc.constantFrom({}, {}, {}, {to: 9}, {limit: 9}, {key: ['1']}, {start: 9})
  const marked = fc.tuple(change, seldom(fc.constant({}), fc.constant({replicaId: 2})))
  const usual = marked.map(([body, header]) => ({...body, ...header}))
  const items = fc.array(fc.oneof(usual, fc.array(usual, {minLength: 1, maxLength: 8})), {maxLength: 12, size: 'max'})
  const file = fc.tuple(fc.oneof(log, items), fc.constantFrom('XLOG', 'XLOG', 'SNAP'), fc.option(fc.nat(), {freq: 2}))
  await fc.assert(
    fc.asyncProperty(file, choice, limits, async ([items, kind, flipAt], chosen, limit) => {
      const {path, bytes} = writeLog(tempDir(), items, {kind})
      if (flipAt !== null && flipAt % 2) flipByte(path, flipAt % bytes.length)
      const {start = FIRST_SNAPSHOT_POSITION, ...filter} = {...chosen, ...limit}
      const survey = async () => surveySource(planSource(await openSources([path]), filter), {filter, start}, watchers)
      skimmed += (await bothWays(() => survey().catch(({message}) => ({message})))).skimmed
    }),
    {seed: 20, numRuns: rounds * 3, endOnFailure: true},
  )
  expect(skimmed).toBeGreaterThan(rounds * 5)
})

test.each(FORMATS)('the skimmer spells numbers and times in %s as the printer does', async (format) => {
  const random = seededRandom(20)
  const fraction = () => (random(2 ** 26) * 2 ** 27 + random(2 ** 27)) / 2 ** 53
  const near = (value) => value * (1 + (random(9) - 4) * Number.EPSILON)
  const doubles = () => [
    -fraction() * 2 ** (random(70) - 12),
    near(random(1e6) / 10 ** random(8)),
    near(2 ** (random(70) - 12)),
    2 ** (44 + random(9)) + random(64) / 64,
  ]
  const integers = () => [10n ** BigInt(random(20)) - BigInt(random(2)), -(2n ** BigInt(random(64)))]
  const items = Array.from({length: rounds * 50}, () => ({
    ...rows.insert(512, [...doubles().map(double), ...integers().map((value) => new Writer().integer(value).take())]),
    timestamp: 1.7e9 + fraction() * 1e8,
  }))
  const {path} = writeLog(tempDir(), items, {vclock: {1: 2 ** 32 - 100}})
  expect((await bothWays(printed(path, {format}))).skimmed).toBeGreaterThan(items.length * 0.9)
})

test('verify finds a changed byte anywhere in a block that the skimmer would take', async () => {
  const {offsets} = writeLog(tempDir(), inserts(20))
  // The header's second number and the padding after its checksum mean nothing.
  const isUnused = (at) => at === 5 || (at > 11 && at < 19)
  for (let at = 0; at < offsets[11] - offsets[10]; at++) {
    const {path} = writeLog(tempDir(), inserts(20))
    flipByte(path, offsets[10] + at)
    expect([at, (await verifyLogs([path], {})).ok]).toEqual([at, isUnused(at)])
  }
})

test('rows of more shapes and more text than the skimmer has room for are all printed', async () => {
  const manySpaces = Array.from({length: 5000}, (_, at) => rows.insert(512 + at, [at]))
  const swelling = Array(12).fill(rows.insert(512, ['\x01'.repeat(9000), Array(9000).fill(false)]))
  const {path} = writeLog(tempDir(), [inserts(3000).concat(swelling), ...manySpaces])
  const {stdout, skimmed} = await bothWays(printed(path, {format: 'json'}))
  expect([stdout.split('\n').length - 1, skimmed > 4000]).toEqual([8012, true])
})
