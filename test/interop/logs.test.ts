import {isUtf8} from 'node:buffer'
import {existsSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join, relative} from 'node:path'
import {expect, test} from 'vitest'
import {parseAllDocuments} from 'yaml'
import {salvageLogs} from '../../src/inspect/salvage/salvage.js'
import {verifyLogs} from '../../src/inspect/verify/verify.js'
import {Key} from '../../src/iproto/constants.js'
import {listLogFiles} from '../../src/xlog/file/log-file.js'
import {LogReader} from '../../src/xlog/file/reader.js'
import {isDataChange, ROW_TYPE_NAMES, RowType} from '../../src/xlog/row/types.js'
import {
  corpusDir,
  describeIf,
  describeOnBothEngines,
  describeWithTarantool,
  findProgram,
  isNewerTarantool,
} from '../support/engines.js'
import {cat, flipByte, hex, packMap, rows, writeLog} from '../support/log-files.js'
import {projectRoot, waitFor} from '../support/process.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {tempDir} from '../support/temp.js'
import {Workload} from '../support/workload.js'

const OPEN_SERVER = "box.cfg{wal_max_size = 20000} box.schema.user.grant('guest', 'super')"
const TYPE_NUMBERS = new Map([...ROW_TYPE_NAMES].map(([type, name]) => [name, type]))
const comparable = ({type, timestamp, ...rest}) => ({
  ...rest,
  type: TYPE_NUMBERS.get(String(type).replace(/^RAFT_/, '')) ?? type,
  timestamp: Number(timestamp),
})
/** Tarantool's JSON has 14 digits, and a newer one spells the decimal 1E+3 out. */
const rounded = (json) =>
  JSON.parse(json, (_, value) => {
    if (typeof value === 'number') return Number(value.toPrecision(14))
    return isNewerTarantool && typeof value === 'string' && /^\d+E\+\d$/.test(value) ? String(Number(value)) : value
  })
/** A newer server has other names for old bloom filters and for the index of a page's rows. */
const keysOf = (body) =>
  Object.keys(body)
    .map((key) => (isNewerTarantool ? key.replace(/_legacy.*/, '').replace(/^data$/, 'row_index') : key))
    .sort()

function* rowsOf(path: string) {
  const reader = LogReader.open(path)
  for (let row; (row = reader.next());) yield row
  reader.close()
}

/** Compares headers, the bytes of keys, tuples and operations, and the JSON of every body that Tarantool can print. */
async function expectSameRowsAsTarantool(paths: string[]) {
  const dir = tempDir()
  writeFileSync(join(dir, 'paths'), `${paths.join('\n')}\n`)
  const dump = await runLua('tarantool', readFileSync(join(projectRoot, 'test/interop/dump-rows.lua'), 'utf8'), dir)
  const lines = dump.split('\n').map((line) => line.split('\t'))
  for (const path of paths) {
    const theirs = lines.filter(([source]) => source === path)
    const ours = (await cat(path, {json: true, untagged: true, 'show-system': true})).lines.map((line) =>
      JSON.parse(line),
    )
    expect(ours.length, path).toBe(theirs.length)
    let at = 0
    for (const row of rowsOf(path)) {
      const [{HEADER, BODY}, [, header, arrays, body]] = [ours[at], theirs[at++]]
      expect(comparable(HEADER), path).toEqual(comparable(JSON.parse(header)))
      if (!isDataChange(row.type)) {
        if (row.type >= 100) {
          expect(keysOf(BODY)).toEqual(keysOf(JSON.parse(hex(body).toString())))
        }
        continue
      }
      const asTuples = [row.key, row.type === RowType.update ? row.operations : row.tuple]
      const stored = asTuples.flatMap((part) => part?.toString('hex') ?? [])
      expect(stored.sort(), path).toEqual(Object.values(JSON.parse(arrays)).sort())
      const isPlain = body !== '' && isUtf8(hex(body)) && !JSON.stringify(BODY).includes('"$')
      if (isPlain) expect(rounded(JSON.stringify(BODY)), path).toEqual(rounded(hex(body).toString()))
    }
  }
}

describeIf(
  existsSync(corpusDir) && findProgram('tarantool') !== undefined,
  'the sample files and tarantool',
  'files of every version, on tarantool',
  () => {
    const OLD_ROW_COUNTS = {
      '1.4/connector.xlog': 1200,
      '1.4/connector.snap': 4,
      '1.5-synthetic/00000000000000000002.xlog': 18,
    }
    const allFiles = () =>
      readdirSync(corpusDir, {recursive: true}).filter((name) => /\.[a-z]{3,}$/.test(name) && name.includes('/'))

    test('give the rows that the xlog module reads', async () => {
      const paths = allFiles().filter((name) => !(name in OLD_ROW_COUNTS))
      expect(paths.length).toBeGreaterThanOrEqual(17)
      await expectSameRowsAsTarantool(paths.map((name) => join(corpusDir, name)))
    })

    test('pass verify, and print a line for each row in every format', async () => {
      const report = await verifyLogs(
        allFiles().map((name) => join(corpusDir, name)),
        {},
      )
      expect(report.ok).toBe(true)
      for (const {path, rows: count} of report.files) {
        expect(count).toBe(OLD_ROW_COUNTS[relative(corpusDir, path)] ?? count)
        for (const format of ['tarantool', 'json']) {
          expect((await cat(path, {format, 'show-system': true})).lines).toHaveLength(count)
        }
        const yaml = parseAllDocuments((await cat(path, {format: 'yaml', 'show-system': true, limit: 60})).stdout)
        expect([yaml.length, yaml.flatMap((it) => it.errors)]).toEqual([Math.min(count, 60), []])
      }
    })
  },
)

describeWithTarantool('logs that Tarantool writes', () => {
  test('give the rows that its xlog module reads, from two replicas and in large blocks', async () => {
    const master = await startServer('tarantool', OPEN_SERVER)
    await (await Workload.start(master.uri, 4)).run(150)
    await evalOn(master.uri, "box.schema.space.create('shared'):create_index('primary')")
    const replica = await startServer('tarantool', `box.cfg{replication = '${master.uri}'}`)
    await evalOn(
      master.uri,
      "box.atomic(function() for i = 1, 300 do box.space.shared:insert{i, require('digest').urandom(500):hex()} end end)",
    )
    await evalOn(replica.uri, "box.space.shared:insert{0, 'from the replica'}")
    await waitFor(() => evalOn(replica.uri, 'return box.space.shared:len() == 301'))
    await evalOn(master.uri, 'box.snapshot()')
    await Promise.all([master.stop(), replica.stop()])

    const files = [...listLogFiles(master.dir).slice(1), ...listLogFiles(replica.dir).slice(1)]
    await expectSameRowsAsTarantool(files.map(({path}) => path))
    expect((await cat(replica.dir, {replica: ['2'], space: ['shared']})).stdout).toMatch(/^Insert.*replica: 2\n$/)
    const report = await verifyLogs([master.dir, replica.dir], {})
    expect([report.ok, report.folders.length]).toEqual([true, 2])
  })

  test('are salvaged into a folder that it starts on, with force_recovery exactly where that is said', async () => {
    const dir = tempDir()
    const fill = "local s = box.schema.space.create('t') s:create_index('pk') for i = 1, 60 do s:insert{i} end"
    await runLua('tarantool', `box.cfg{wal_max_size = 900} ${fill}`, dir)
    const [, , second, third] = listLogFiles(dir)
    const count = (out, forced) =>
      runLua('tarantool', `box.cfg{force_recovery = ${forced}} print(box.space.t:len())`, out)
    const kept = ({lost}) => String(lost.reduce((rest, {from, to}) => rest - (to - from + 1), 60))

    // The last byte of a block in the middle, which its checksum covers.
    flipByte(second.path, readFileSync(second.path).indexOf('d5ba0bab', 400, 'hex') - 1)
    flipByte(third.path, 2)
    const [first, again] = [tempDir(), tempDir()]
    const damaged = await salvageLogs(dir, first)
    expect([damaged.start, kept(damaged), await count(first, false)]).toEqual(['may-need-force-recovery', '59', '59'])

    flipByte(third.path, 2)
    rmSync(second.path)
    const broken = await salvageLogs(dir, again)
    expect(broken.start).toBe('needs-force-recovery')
    await expect(count(again, false)).rejects.toThrow(/Missing .xlog/)
    expect(await count(again, true)).toBe(kept(broken))
  })
})

describeOnBothEngines('--format lua', (engine) => {
  const EXACT_VALUES = [
    'cb3ff0000000000000',
    'cb8000000000000000',
    'cb3fb999999999999a',
    'cb7ff0000000000000',
    'cfffffffffffffffff',
    'd38000000000000000',
    'cf001fffffffffffff',
    'c403ff0001',
    'a5ff005c270a',
    'a4c29b3132',
    'd6010201234d',
    'd501fd1c',
    'd802f6423bdfb49e4913b3610740c9702e4b',
    '81010a',
    '81c301',
    '80',
    '92c0c0',
    'c2',
    `${'91'.repeat(200)}01`,
  ].map(hex)

  test('makes the same data, however many statements there are', async () => {
    const values = EXACT_VALUES.map((value, key) => rows.insert(512, [key, value]))
    const updates = [
      rows.insert(512, [100, 'text', 1]),
      rows.update(
        512,
        [100],
        [
          [':', 1, 1, 2, '-'],
          ['+', 2, 1],
        ],
        0,
      ),
      rows.upsert(512, [100], [['!', -1, hex('c40141')]]),
      {
        type: 5,
        body: packMap([
          [Key.spaceId, 512],
          [Key.key, [101]],
        ]),
      },
    ]
    // 70,000 tables, which is more than LuaJIT takes in one function.
    const wide = rows.replace(512, [101, new Array(100).fill([1])])
    const many = new Array(engine === 'tarantool' ? 700 : 2).fill(wide)
    const {path} = writeLog(tempDir(), [
      rows.space(512, 'a'),
      rows.primaryKey(512, [[0, 'unsigned']]),
      many,
      ...values,
      ...updates,
    ])
    const {stdout} = await cat(path, {format: 'lua', 'show-system': true})
    const {uri} = await startServer(
      engine,
      `box.cfg{wal_mode = 'none'} box.schema.user.grant('guest', 'super')\n${stdout}`,
    )
    const tuples = [
      ...EXACT_VALUES.map((value, key) => `92${Buffer.of(key).toString('hex')}${value.toString('hex')}`),
      '9464a3742d7402c40141',
    ]
    expect((await rawData(uri)).tuples.a).toEqual(tuples.sort())
  })
})
