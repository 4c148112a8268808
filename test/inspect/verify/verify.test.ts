import {mkdirSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {writeArchive} from '../../../src/backup/archive-writer.js'
import {salvageLogs} from '../../../src/inspect/salvage/salvage.js'
import {exitCodeOf, verifyLogs} from '../../../src/inspect/verify/verify.js'
import {runDocsCommands} from '../../support/docs-page.js'
import {cat, flipByte, gzipInPlace, inserts, INSTANCE, packMap, rows, writeLog} from '../../support/log-files.js'
import {ctl} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

const snapshotAt = (dir, lsn) => writeLog(dir, [rows.space(512, 'a'), ...inserts(4)], {kind: 'SNAP', vclock: {1: lsn}})

/** A snapshot at LSN 0, and three logs of four rows each, the middle two of which are one transaction. */
function dataFolder(dir = tempDir()) {
  const items = [...inserts(1), inserts(2), ...inserts(1)]
  const logs = [0, 4, 8].map((lsn) =>
    writeLog(dir, items, {vclock: {1: lsn}, prev: lsn > 0 ? {1: lsn - 4} : undefined}),
  )
  return {dir, logs, snapshot: snapshotAt(dir, 0)}
}

const spoil = (log, block) => flipByte(log.path, log.offsets[block] + 25)

describe('verify', () => {
  async function outcome(...paths) {
    const report = await verifyLogs(paths, {})
    const statuses = report.files.map(({status}) => status).join(' ')
    return [exitCodeOf(report), statuses, report.folders.map(({recoverable}) => recoverable).join(' ')]
  }

  test.each([
    ['nothing', () => undefined, [0, 'ok ok ok ok', 'true']],
    ['a torn tail', ({logs}) => truncateSync(logs[2].path, logs[2].offsets[2] + 9), [0, 'ok ok ok warning', 'true']],
    ['a cut log', ({logs}) => truncateSync(logs[1].path, logs[1].offsets[2] + 9), [4, 'ok ok warning gap', 'false']],
    ['a flipped byte', ({logs}) => spoil(logs[1], 1), [4, 'ok ok damaged ok', 'false']],
    ['an empty file', ({logs}) => truncateSync(logs[2].path, 0), [4, 'ok ok ok damaged', 'false']],
    ['a missing log', ({logs}) => rmSync(logs[1].path), [4, 'ok ok gap', 'false']],
    ['a missing first log', ({logs}) => rmSync(logs[0].path), [4, 'ok gap ok', 'false']],
    ['a missing snapshot', ({snapshot}) => rmSync(snapshot.path), [4, 'ok ok ok', 'false']],
    [
      'a cut snapshot',
      ({snapshot}) => truncateSync(snapshot.path, snapshot.offsets[2]),
      [4, 'damaged ok ok ok', 'false'],
    ],
    [
      'damage before the newest snapshot',
      ({dir, logs}) => (spoil(logs[0], 0), snapshotAt(dir, 8)),
      [4, 'ok damaged ok ok ok', 'true'],
    ],
    [
      'a log of another instance',
      ({dir}) => writeLog(dir, [], {vclock: {1: 12}, instanceUuid: 'x'}),
      [4, 'ok ok ok ok foreign', 'false'],
    ],
    ['a wrong name', ({dir, logs}) => renameSync(logs[2].path, join(dir, '9.xlog')), [4, 'ok ok ok misnamed', 'false']],
    [
      'a jump in LSNs',
      ({dir}) => writeLog(dir, [{...inserts(1)[0], lsn: 20}], {vclock: {1: 12}}),
      [4, 'ok ok ok ok gap', 'false'],
    ],
    [
      'an LSN out of order',
      ({dir}) => writeLog(dir, [{...inserts(1)[0], lsn: 3}], {vclock: {1: 12}}),
      [4, 'ok ok ok ok damaged', 'false'],
    ],
    [
      'a row with no tuple',
      ({dir}) => writeLog(dir, [{type: 2, body: packMap([[0x10, 512]])}], {vclock: {1: 12}}),
      [4, 'ok ok ok ok damaged', 'false'],
    ],
    ['a gzipped log', ({logs}) => gzipInPlace(logs[2].path), [4, 'ok ok ok misnamed', 'false']],
    [
      'a gzipped log that is not needed',
      ({dir, logs}) => (gzipInPlace(logs[0].path), snapshotAt(dir, 8)),
      [0, 'ok ok ok ok ok', 'true'],
    ],
    [
      'every file gzipped',
      ({logs, snapshot}) => [snapshot, ...logs].forEach(({path}) => gzipInPlace(path)),
      [0, 'ok ok ok ok', 'true'],
    ],
    [
      'a log under a name with no number',
      ({dir, logs}) => renameSync(logs[2].path, join(dir, 'last.xlog')),
      [4, 'ok ok ok misnamed', 'false'],
    ],
    [
      'a block missing from the snapshot',
      ({snapshot: {path, bytes, offsets}}) =>
        writeFileSync(path, Buffer.concat([bytes.subarray(0, offsets[2]), bytes.subarray(offsets[3])])),
      [4, 'gap ok ok ok', 'false'],
    ],
    [
      'an unfinished last transaction',
      ({dir}) => writeLog(dir, [{...inserts(1)[0], isCommit: false}], {vclock: {1: 12}}),
      [4, 'ok ok ok ok damaged', 'false'],
    ],
    [
      'other rows under the same LSNs',
      ({dir}) => writeLog(dir, inserts(4, 70), {vclock: {1: 10}}),
      [4, 'ok ok ok ok foreign', 'false'],
    ],
    [
      'a log that followed another',
      ({dir}) => writeLog(dir, [], {vclock: {1: 12}, prev: {1: 9}}),
      [4, 'ok ok ok ok foreign', 'false'],
    ],
    [
      'a snapshot in the middle of a log',
      ({dir}) => (writeLog(dir, inserts(4), {vclock: {1: 12}, version: '2.6.0'}), snapshotAt(dir, 14)),
      [4, 'ok ok ok ok foreign ok', 'false'],
    ],
    [
      'a clock that was set back',
      ({dir}) => writeLog(dir, [{...inserts(1)[0], timestamp: 5}], {vclock: {1: 12}}),
      [0, 'ok ok ok ok warning', 'true'],
    ],
    [
      'an unknown format',
      ({logs}) => writeFileSync(logs[2].path, 'XLOG\n0.99\n\n'),
      [1, 'ok ok ok unreadable', 'false'],
    ],
  ])('a folder with %s', async (_, harm, expected) => {
    const folder = dataFolder()
    harm(folder)
    expect(await outcome(folder.dir)).toEqual(expected)
  })

  test('snapshots and logs that are kept apart are checked together', async () => {
    const {dir, snapshot} = dataFolder()
    const snapshots = tempDir()
    renameSync(snapshot.path, join(snapshots, basename(snapshot.path)))
    expect(await outcome(dir, snapshots)).toEqual([0, 'ok ok ok ok', 'true'])
  })

  test('a backup is read like a folder, and a broken one does not hide the other paths', async () => {
    const {dir} = dataFolder()
    const archive = join(tempDir(), 'backup.tar.gz')
    const entries = readdirSync(dir).map((name) => {
      const bytes = readFileSync(join(dir, name))
      return {path: `data/${name}`, sizeBytes: bytes.length, chunks: [bytes]}
    })
    const facts = {
      formatVersion: 1,
      instance: 'a',
      instanceUuid: INSTANCE,
      createdAt: '2026-01-01T00:00:00Z',
      vclock: {1: 12},
    }
    await writeArchive(archive, entries, facts)
    expect(await outcome(archive)).toEqual([0, 'ok ok ok ok', 'true'])
    expect((await cat(archive)).lines).toHaveLength(4 + 12)
    expect((await cat(archive, {to: 2})).lsns).toEqual([1, 2])
    truncateSync(archive, 300)
    expect(await outcome(archive, dir)).toEqual([4, 'damaged ok ok ok ok', 'true'])
  })

  test('the command prints one line a file, or JSON, and says where the damage is', async () => {
    const {dir, logs} = dataFolder()
    spoil(logs[1], 1)
    const offset = logs[1].offsets[1]
    const [text, json] = await Promise.all([ctl(['verify', dir]), ctl(['verify', logs[1].path, '--json'])])
    expect([text.exitCode, json.exitCode, text.stderr]).toEqual([4, 4, expect.stringContaining('ctl salvage')])
    expect(text.stdout.split('\n').slice(1, 3)).toEqual([
      `ok          ${logs[0].path}: 4 rows, LSN 1 to 4 of replica 1`,
      `damaged     ${logs[1].path}: checksum mismatch at byte ${offset}, after LSN 5; lost: LSN 6 to 7 of replica 1`,
    ])
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      files: [
        {rows: 2, endVclock: {1: 8}, problems: [{kind: 'damage', offset, missing: [{replicaId: 1, from: 6, to: 7}]}]},
      ],
    })
  })
})

test('the commands of the manual run as written', async () => {
  const cwd = tempDir()
  const data = join(cwd, 'data/shop')
  mkdirSync(data, {recursive: true})
  writeLog(data, [rows.space(512, 'orders', ['id']), rows.primaryKey(512, [[0, 'unsigned']])], {kind: 'SNAP'})
  writeLog(data, inserts(50))
  const {stdout} = await runDocsCommands('reading-logs.md', {cwd})
  expect(stdout).toMatch(/lsn: 26.*orders +\[id: 42, .*50 rows.*can be recovered.*no row is lost/s)
})

describe('salvage', () => {
  const contentsOf = (dir) => readdirSync(dir).map((name) => readFileSync(join(dir, name)))

  test.each([
    ['a torn tail', ({logs}) => truncateSync(logs[2].path, logs[2].offsets[2] + 9), [12], [], 'plain'],
    ['a damaged transaction', ({logs}) => spoil(logs[1], 1), [6, 7], [[6, 7]], 'may-need-force-recovery'],
    ['a damaged last block', ({logs}) => spoil(logs[2], 2), [12], [[12, null]], 'plain'],
    ['a damaged header', ({logs}) => flipByte(logs[1].path, 1), [], [], 'plain'],
    ['a missing log', ({logs}) => rmSync(logs[1].path), [5, 6, 7, 8], [[5, 8]], 'needs-force-recovery'],
    ['a damaged snapshot that the logs replace', ({dir}) => spoil(snapshotAt(dir, 8), 2), [], [], 'plain'],
  ])('a folder with %s', async (_, harm, absent, lost, start) => {
    const folder = dataFolder()
    harm(folder)
    const [before, out] = [contentsOf(folder.dir), join(tempDir(), 'out')]
    const report = await salvageLogs(folder.dir, out)
    expect(report).toMatchObject({
      lost: lost.map(([from, to]) => ({replicaId: 1, from, to})),
      isComplete: lost.length === 0,
      start,
    })
    const kept = Array.from({length: 12}, (_, at) => at + 1).filter((lsn) => !absent.includes(lsn))
    expect((await cat(out, {skipDamaged: true})).lsns).toEqual(kept)
    expect((await verifyLogs([out], {})).files.filter(({status}) => status !== 'ok' && status !== 'gap')).toEqual([])
    expect(contentsOf(folder.dir)).toEqual(before)
  })

  test('a transaction with one malformed row is left out whole', async () => {
    const {path} = writeLog(tempDir(), [[...inserts(1), {raw: Buffer.of(0xc1)}], ...inserts(1)])
    const out = tempDir()
    expect((await salvageLogs(path, out)).lost).toEqual([{replicaId: 1, from: 1, to: 2}])
    expect((await cat(out)).lsns).toEqual([3])
  })

  test('the only snapshot keeps its intact tuples, and the command exits 4', async () => {
    const {dir, snapshot} = dataFolder()
    spoil(snapshot, 2)
    const out = join(tempDir(), 'out')
    const {exitCode, stdout} = await ctl(['salvage', dir, '--out', out])
    expect([exitCode, stdout]).toEqual([
      4,
      expect.stringMatching(/lost: 1 tuple of 0+\.snap, in space 512\n.*\n.*force_recovery/),
    ])
    expect((await cat(join(out, basename(snapshot.path)))).lsns).toEqual([1, 3, 4])
  })

  test('a folder that holds anything is never written to', async () => {
    const {dir} = dataFolder()
    await expect(salvageLogs(dir, dir)).rejects.toThrow(/not an empty folder/)
  })
})
