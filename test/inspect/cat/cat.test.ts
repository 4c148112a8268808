import {appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync} from 'node:fs'
import {basename, join} from 'node:path'
import {gzipSync} from 'node:zlib'
import {describe, expect, test} from 'vitest'
import {parseAllDocuments} from 'yaml'
import {verifyLogs} from '../../../src/inspect/verify/verify.js'
import {RowType} from '../../../src/xlog/row/types.js'
import {
  cat,
  encodeLegacyLog,
  encodeLog,
  EPOCH,
  flipByte,
  hex,
  inserts,
  legacy,
  packMap,
  rows,
  writeLog,
} from '../../support/log-files.js'
import {ctl, ctlPath, run, waitFor} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

const logOf = (items, options?) => writeLog(tempDir(), items, options).path
const recordsOf = async (path, flags = {}) =>
  (await cat(path, {json: true, ...flags})).lines.map((line) => JSON.parse(line))

/** A folder of three logs, with LSNs 1 to 9. */
function threeLogs() {
  const dir = tempDir()
  const logs = [0, 3, 6].map((lsn) =>
    writeLog(dir, inserts(3), {vclock: {1: lsn}, prev: lsn > 0 ? {1: lsn - 3} : undefined}),
  )
  return {dir, logs}
}

describe('formats', () => {
  const changes = [
    rows.insert(512, ['X-1', 100]),
    [rows.update(512, ['X-1'], [['+', 2, 1]]), rows.upsert(512, ['a'], [['=', 2, 0.5]])],
    rows.update(512, ['X-1'], [['#', 1, 1]], 0),
    {...rows.delete(512, ['X-1']), replicaId: 2},
  ]

  test('the default is one line a row', async () => {
    expect((await cat(logOf(changes))).lines).toEqual([
      "Insert, lsn: 1, time: 1700000001.250000, len: 12, space: 512 ['X-1', 100]",
      "Update, lsn: 2, time: 1700000002.250000, len: 20, space: 512 ['X-1'] [['+', 2, 1]]",
      "Upsert, lsn: 3, time: 1700000003.250000, len: 26, space: 512 ['a'] [['=', 2, 0.5]]",
      "Update, lsn: 4, time: 1700000004.250000, len: 20, space: 512 ['X-1'] [['#', 1, 1]], index_base: 0",
      "Delete, lsn: 1, time: 1700000001.250000, len: 11, space: 512 ['X-1'], replica: 2",
    ])
  })

  test('unknown types, keys and bodies are shown in every format', async () => {
    const header = packMap([
      [0, 2],
      [3, 1],
      [0x0a, 9],
      [0x70, 'new'],
      [9, 0x42],
    ])
    const odd = {
      raw: Buffer.concat([
        header,
        packMap([
          [0x10, 512],
          [0x21, [1]],
          [300, 'more'],
        ]),
      ]),
    }
    const path = logOf([
      odd,
      {type: 77, body: packMap([[1, 'a']])},
      {type: 78, body: hex('9101')},
      {type: 79, body: hex('80')},
    ])
    const records = await recordsOf(path)
    expect(records[0]).toEqual({
      HEADER: {type: 'INSERT', lsn: 1, stream_id: 9, 112: 'new', wait_sync: true, flags: 0x40},
      BODY: {space_id: 512, tuple: [1], 300: 'more'},
    })
    expect(records.slice(1).map(({HEADER, BODY}) => [HEADER.type, BODY])).toEqual([
      [77, {1: 'a'}],
      [78, [1]],
      [79, {}],
    ])
    expect(parseAllDocuments((await cat(path, {format: 'yaml'})).stdout).map((it) => it.toJS())).toEqual(records)
    for (const format of ['tarantool', 'table']) {
      expect((await cat(path, {format})).stdout).toMatch(
        /300: 'more'.*112: 'new'\n.*77.*body.1: 'a'\n.*78.*body: \[1\]/,
      )
    }
  })

  test('--untagged gives the plain forms of tarantoolctl', async () => {
    const path = logOf([rows.insert(512, [hex('d501fd1c'), hex('810102'), hex('c40141')])])
    expect((await recordsOf(path, {untagged: true}))[0].BODY.tuple).toEqual(['1000', {1: 2}, 'A'])
  })

  test('raw with a header is the same file, or a valid one with the chosen rows', async () => {
    const path = logOf(changes)
    expect((await cat(path, {format: 'raw', header: true, 'show-system': true})).bytes).toEqual(readFileSync(path))
    const part = join(tempDir(), 'part.xlog')
    writeFileSync(part, (await cat(path, {format: 'raw', header: true, type: ['update']})).bytes)
    expect(await cat(part)).toMatchObject({lsns: [2, 4], stderr: ''})
    expect((await recordsOf(part)).map(({HEADER}) => HEADER.tsn)).toEqual([undefined, undefined])
    expect((await verifyLogs([part], {})).ok).toBe(true)
  })

  test('lua counts fields from 1, ends statements with --delim, and leaves out what was rolled back', async () => {
    const path = logOf([
      rows.update(
        512,
        [1],
        [
          [':', 1, 0, 1, 'x'],
          ['=', -1, null],
        ],
        0,
      ),
      ...inserts(1),
      rows.synchro(RowType.rollback, 2),
    ])
    const {lines, stderr} = await cat(path, {format: 'lua', delim: ';'})
    expect(lines).toEqual([
      "box.space[512]:update({1}, {{':', 2, 1, 1, 'x'}, {'=', -1, box.NULL}});",
      expect.stringMatching(/^-- Rollback/),
    ])
    expect(stderr).toMatch(/left out 1 row/)
  })

  test('format 0.11 gives the line of the old client, and its operations in json', async () => {
    const {uint32, tuple, field} = legacy
    const path = join(tempDir(), '00000000000000000002.xlog')
    const bytes = encodeLegacyLog([
      [13, uint32(0), uint32(2), tuple('X-1', uint32(100))],
      [19, uint32(0), uint32(0), tuple('X-1'), uint32(1), uint32(1), Buffer.of(1), field(uint32(0xffffffff))],
      [20, uint32(1), tuple('a\tb', hex('ff41'), hex('0500000000000000'))],
    ])
    writeFileSync(path, bytes)
    expect((await cat(path)).lines).toEqual([
      "Insert, lsn: 2, time: 1385327353.250000, len: 33, space: 0, cookie: 127.0.0.1:44787 ['X-1', 100]",
      "Update, lsn: 3, time: 1385327353.250000, len: 42, space: 0, cookie: 127.0.0.1:44787 ['X-1']",
      String.raw`Delete_1_3, lsn: 4, time: 1385327353.250000, len: 36, space: 1, cookie: 127.0.0.1:44787 ['a\tb', '\xFF\x41', 5]`,
    ])
    expect((await cat(path, {bin: true})).lines[0]).toContain(String.raw`['X-1', 'd\0\0\0']`)
    expect((await recordsOf(path)).map(({BODY}) => BODY.tuple ?? BODY.key)).toEqual([
      ['X-1', 100],
      [['+', 1, -1]],
      ['a\tb', {$base64: '/0E='}, {$u64: 5}],
    ])
    expect((await cat(path, {format: 'raw', header: true})).bytes).toEqual(bytes)
  })

  test('nesting past the limit is refused, after the rows before it', async () => {
    const nested = (depth) => rows.insert(512, Buffer.concat([Buffer.alloc(depth, 0x91), hex('01')]))
    const path = logOf([nested(1000), nested(200_000)])
    for (const format of ['tarantool', 'json', 'yaml', 'lua']) {
      const result = await cat(path, {format})
      expect([result.exitCode, result.stderr]).toEqual([1, expect.stringMatching(/LSN 2.*limit of 1000 levels/)])
      expect(result.stdout).toMatch(/\[{1000}1\]{1000}[^[]*$|ctl_apply/)
    }
  })

  test('--summary adds up by space and operation, the largest first', async () => {
    const path = logOf([rows.space(512, 'orders'), ...inserts(3), rows.delete(513, [1])])
    expect(JSON.parse((await cat(path, {summary: true, json: true})).stdout)).toMatchObject({
      rows: 4,
      lsnRanges: [{replicaId: 1, from: 2, to: 5}],
      groups: [
        {spaceId: 512, spaceName: 'orders', type: 'INSERT', rows: 3, bytes: 93},
        {spaceId: 513, spaceName: null, rows: 1},
      ],
    })
    expect((await cat(path, {summary: true})).lines[1]).toMatch(/^512 +orders +insert +3 +93 +78.8% +2-4$/)
  })
})

describe('filters', () => {
  const history = [
    rows.space(512, 'users', ['name', 'id']),
    rows.primaryKey(512, [
      [1, 'unsigned'],
      [0, 'string'],
    ]),
    rows.insert(512, ['ann', 18446744073709551615n]),
    rows.insert(512, ['bob', 18446744073709551614n]),
    rows.update(512, [18446744073709551615n, 'ann'], []),
    rows.insert(513, [1]),
    {...rows.delete(512, [18446744073709551614n, 'bob']), replicaId: 2, lsn: 1},
  ]

  test.each([
    [{}, [3, 4, 5, 6, 1]],
    [{from: 4, to: 5}, [4, 5]],
    [{'show-system': true, to: 2, replica: ['1']}, [1, 2]],
    [{space: ['288', '513']}, [2, 6]],
    [{space: ['users'], type: ['update', 'DELETE']}, [5, 1]],
    [{since: String(EPOCH + 4), until: '2023-11-15T01:13:25.25+03:00'}, [4, 5]],
    [{space: ['users'], key: '[18446744073709551615, "ann"]'}, [3, 5]],
    [{space: ['512'], key: '18446744073709551614'}, [4, 1]],
    [{limit: 2}, [3, 4]],
    [{limit: 0}, []],
  ])('%j', async (flags, lsns) => {
    expect(await cat(logOf(history), flags)).toMatchObject({exitCode: 0, lsns, stderr: ''})
  })

  test.each([
    [{from: 5, to: 4}, 2, /--from is past --to/],
    [{since: '2023-02-30'}, 2, /not a time/],
    [{type: ['erase']}, 2, /not a row type/],
    [{key: '1'}, 2, /exactly one --space/],
    [{header: true}, 2, /--format raw/],
    [{space: ['user']}, 1, /no space is named user.*\n.*users/],
    [{to: 2, replica: ['1']}, 0, /2 rows of system spaces: --show-system/],
    [{space: ['513'], key: '1'}, 0, /primary key is not in these files/],
  ])('%j is explained', async (flags, exitCode, message) => {
    expect(await cat(logOf(history), flags)).toMatchObject({exitCode, stderr: expect.stringMatching(message)})
  })

  test('a key follows the collation and the path of its index', async () => {
    const collation = rows.insert(276, [2, 'unicode_ci', 1, 'ICU', '', {strength: 'primary'}])
    const key = rows.primaryKey(512, [{field: 1, path: 'login', collation: 2}])
    const path = logOf([
      collation,
      key,
      rows.insert(512, [0, {login: 'Ann'}]),
      rows.delete(512, ['ANN']),
      rows.delete(512, ['bob']),
    ])
    expect((await cat(path, {space: ['512'], key: 'ann'})).lsns).toEqual([3, 4])
  })

  test('a key follows a numeric collation, as the engine does', async () => {
    const collation = rows.insert(276, [300, 'numbers', 1, 'ICU', '', {numeric_collation: 'on'}])
    const key = rows.primaryKey(512, [{field: 0, collation: 300}])
    const path = logOf([collation, key, ...['a7', 'a007', 'a70'].map((text) => rows.replace(512, [text]))])
    expect((await cat(path, {space: ['512'], key: 'a07'})).lsns).toEqual([3, 4])
  })

  test('the truncation of a chosen space is pointed out', async () => {
    const path = logOf([...inserts(1), rows.upsert(330, [512, 1], []), rows.upsert(330, [513, 1], [])])
    expect((await cat(path, {space: ['512']})).stderr).toMatch(/^space 512 was truncated at LSN 2, [^\n]*\n$/)
  })

  test('a time with no zone is local, as the table prints it', async () => {
    const args = ['cat', logOf(inserts(3)), '--format', 'table', '--since', '2023-11-15 07:13:22.25']
    expect((await ctl(args, {env: {TZ: 'Asia/Tokyo'}})).stdout.split('\n')).toEqual([
      'TIME                              REPLICA  LSN  TYPE    SPACE  DATA',
      "2023-11-15T07:13:22.250000+09:00        1    2  insert  512    [2, 'value']",
      "2023-11-15T07:13:23.250000+09:00        1    3  insert  512    [3, 'value']",
    ])
  })
})

describe('names', () => {
  const rename = (name) => rows.update(280, [512], [['=', 3, name]])
  const namesIn = async (path, flags = {}) =>
    (await recordsOf(path, {names: true, type: ['insert'], ...flags})).map(({NAMES}) => NAMES?.space)
  const snapshot = (dir, name, lsn) =>
    writeLog(dir, [rows.space(512, name, ['id']), rows.space(513, 'other')], {kind: 'SNAP', vclock: {1: lsn}})

  test('come from the snapshot and the logs before the file, and follow every change', async () => {
    const dir = tempDir()
    snapshot(dir, 'first', 0)
    writeLog(dir, [rename('second')])
    const rolledBack = [rename('never'), rows.synchro(RowType.rollback, 5)]
    const items = [
      ...inserts(1),
      rename('third'),
      ...inserts(1),
      ...rolledBack,
      ...inserts(1),
      rows.delete(280, [512]),
      ...inserts(1),
    ]
    const {path} = writeLog(dir, items, {vclock: {1: 1}})
    expect(await namesIn(path)).toEqual(['second', 'third', 'third', undefined])
    expect((await cat(path, {names: true})).lines[0]).toContain("space: 512 (second) [id: 1, 'value']")
    expect((await cat(path, {space: ['third']})).lsns).toEqual([4, 7])
  })

  test('are absent after a missing log or damage, and beside the snapshot of another instance', async () => {
    const dir = tempDir()
    snapshot(dir, 'old', 0)
    expect(await namesIn(writeLog(dir, inserts(1), {vclock: {1: 5}}).path)).toEqual([undefined])
    expect(await namesIn(writeLog(dir, inserts(1), {instanceUuid: 'another'}).path)).toEqual([undefined])
    const log = writeLog(dir, [...inserts(1), rename('new'), ...inserts(1)])
    flipByte(log.path, log.offsets[1] + 30)
    expect(await namesIn(log.path, {skipDamaged: true})).toEqual(['old', undefined])
  })

  test('come from another folder on the command line', async () => {
    const [snapshots, logs] = [tempDir(), tempDir()]
    snapshot(snapshots, 'apart', 0)
    writeLog(logs, inserts(1))
    expect(await namesIn([logs, snapshots])).toEqual(['apart'])
  })

  test('come from a later snapshot for the spaces that did not change before it', async () => {
    const dir = tempDir()
    snapshot(dir, 'new', 4)
    const {path} = writeLog(dir, [...inserts(1), rows.insert(513, [1]), rename('new'), rows.insert(513, [2])])
    expect(await namesIn(path)).toEqual([undefined, 'other', 'other'])
  })
})

describe('inputs and damage', () => {
  test('folders, nested folders, gzipped copies and standard input', async () => {
    const {dir, logs} = threeLogs()
    writeFileSync(`${logs[1].path}.gz`, gzipSync(logs[1].bytes))
    rmSync(logs[1].path)
    mkdirSync(join(dir, 'inner'))
    writeLog(join(dir, 'inner'), inserts(1), {instanceUuid: 'another'})
    expect(await cat(dir)).toMatchObject({lsns: [1, 2, 3, 4, 5, 6, 7, 8, 9], stderr: ''})
    expect((await cat(dir, {recursive: true, from: 1, to: 1})).lsns).toEqual([1, 1])
    expect((await cat(join(dir, 'absent'))).stderr).toMatch(/cannot read .*absent: no such file/)
    const piped = await ctl(['cat', '-', logs[2].path, '--space', '512', '--limit=4'], {input: gzipSync(logs[1].bytes)})
    expect([piped.exitCode, piped.stdout.match(/lsn: \d/g)]).toEqual([0, ['lsn: 4', 'lsn: 5', 'lsn: 6', 'lsn: 7']])
  })

  test('damage stops the output and exits 4; --skip-damaged goes on and still does', async () => {
    const {dir, logs} = threeLogs()
    flipByte(logs[1].path, logs[1].offsets[1] + 30)
    const place = `${logs[1].path} is damaged at byte ${logs[1].offsets[1]}: checksum mismatch (the last good LSN is 4)`
    expect(await cat(dir)).toMatchObject({exitCode: 4, lsns: [1, 2, 3, 4], stderr: expect.stringContaining(place)})
    const skipped = await ctl(['cat', dir, '--skip-damaged'])
    expect([skipped.exitCode, skipped.stdout.split('\n').length, skipped.stderr]).toEqual([4, 8, `error: ${place}`])
  })

  test('a log outside the range is not read', async () => {
    const {dir, logs} = threeLogs()
    flipByte(logs[0].path, logs[0].offsets[0] + 30)
    expect(await cat(dir, {from: 4, to: 4})).toMatchObject({exitCode: 0, lsns: [4]})
    expect((await cat(dir, {from: 3, to: 4})).exitCode).toBe(4)
  })

  test('a torn tail is a warning in the newest log, and damage where the next log shows a loss', async () => {
    const {dir, logs} = threeLogs()
    truncateSync(logs[2].path, logs[2].offsets[2] + 20)
    expect(await cat(dir)).toMatchObject({exitCode: 0, stderr: expect.stringMatching(/warning: .* torn block/)})
    writeLog(dir, inserts(1), {vclock: {1: 8}, prev: {1: 6}})
    expect(await cat(dir)).toMatchObject({exitCode: 0, lsns: [1, 2, 3, 4, 5, 6, 7, 8, 9]})
    truncateSync(logs[1].path, logs[1].offsets[2])
    for (const path of [dir, logs[1].path]) {
      expect(await cat(path)).toMatchObject({exitCode: 4, stderr: expect.stringMatching(/cut short, and lacks LSN 6 /)})
    }
  })

  test('a missing log is named', async () => {
    const {dir, logs} = threeLogs()
    rmSync(logs[1].path)
    expect(await cat(dir)).toMatchObject({exitCode: 4, lsns: [1, 2, 3], stderr: expect.stringMatching(/LSN 4 to 6/)})
    expect(await cat([logs[0].path, logs[2].path])).toMatchObject({
      exitCode: 0,
      stderr: expect.stringMatching(/^warning/),
    })
  })

  test('a closed pipe ends it quietly, and a full disk does not', async () => {
    const env = {NODE: process.execPath, CTL: ctlPath, LOG: logOf([inserts(5000)])}
    const script = '("$NODE" "$CTL" cat "$LOG"; echo "exit $?" >&2) | head -n 1; "$NODE" "$CTL" cat "$LOG" >/dev/full'
    const {exitCode, stderr} = await run('/bin/sh', ['-c', script], {env})
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^exit 0\nerror: cannot write the output: no space/)])
  })

  test('--follow waits for half-written rows, and goes on into the next log', async () => {
    const dir = tempDir()
    const {bytes, offsets} = encodeLog(inserts(2))
    const {path} = writeLog(dir, inserts(1), {closed: false})
    appendFileSync(path, bytes.subarray(offsets[1], offsets[1] + 25))
    const child = ctl(['cat', dir, '--follow', '--to', '4'])
    let output = ''
    child.stdout.on('data', (chunk) => (output += chunk))
    await waitFor(() => output.includes('lsn: 1'))
    appendFileSync(path, bytes.subarray(offsets[1] + 25))
    await waitFor(() => output.includes('lsn: 2'))
    const next = writeLog(tempDir(), inserts(2), {vclock: {1: 2}})
    renameSync(next.path, join(dir, basename(next.path)))
    const {exitCode, stdout, stderr} = await child
    expect([exitCode, stdout.match(/(?<=lsn: )\d/g).join(''), stderr]).toEqual([0, '1234', ''])
  })
})

test("a space with an id below the system's is the user's", async () => {
  const {path} = writeLog(tempDir(), [rows.insert(100, [1]), rows.insert(272, ['key'])])
  expect((await cat(path)).lsns).toEqual([1])
})
