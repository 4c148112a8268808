import {expect, test} from 'vitest'
import {parseAllDocuments} from 'yaml'
import {Writer} from '../../../src/msgpack/writer.js'
import {writeRowHeader} from '../../../src/xlog/row/row.js'
import {RowType} from '../../../src/xlog/row/types.js'
import {cat, hex, rows, writeLog} from '../../support/log-files.js'
import {tempDir} from '../../support/temp.js'
import {seededRandom} from '../../support/workload.js'

const SCHEMA = [rows.space(512, 'a', ['id', 'value']), rows.primaryKey(512, [{field: 0, path: 'a[1]', collation: 1}])]
const EXTENSIONS = [
  'd6010201234d',
  'd80400f153650000000015cd5b07b400b303',
  'c7070603000103fe0801',
  'c70c038100918300a14503a16d0520',
]
const SAMPLES = [
  ...SCHEMA,
  rows.insert(276, [1, 'unicode', 1, 'ICU', 'ru_RU', {strength: 'primary'}]),
  rows.update(280, [512], [['=', 3, 'b']]),
  rows.upsert(330, [512, 1], [['+', 2, 1]]),
  rows.insert(512, [{a: [1]}, 1.5, ...EXTENSIONS.map(hex)]),
  rows.update(
    512,
    [1],
    [
      [':', 1, 0, 1, 'x'],
      ['!', 1, {}],
    ],
    0,
  ),
  rows.synchro(RowType.rollback, 5),
]

/** Rows with a few bytes changed under a good checksum, as a faulty writer would leave them. */
function oddRows(count: number) {
  const random = seededRandom(4)
  return Array.from({length: count}, (_, at) => {
    const {type, body} = SAMPLES[random(SAMPLES.length)]
    const writer = new Writer()
    writeRowHeader(writer, {type, replicaId: 1, groupId: 0, lsn: at + 3, timestamp: 1.7e9})
    const raw = writer.raw(body).view()
    for (let edits = random(3); edits > 0; edits--) raw[random(raw.length)] = random(2) ? random(256) : random(40)
    return [{raw}, SCHEMA[random(40)] ?? []].flat()
  })
}

test('no row, however odd, crashes a format or a filter, or makes the output invalid', async () => {
  const {path} = writeLog(tempDir(), [...SCHEMA, ...oddRows(Number(process.env.CTL_TEST_ROUNDS ?? 100) * 10)])
  const print = async (flags) => {
    const result = await cat(path, {skipDamaged: true, 'show-system': true, names: true, ...flags})
    expect([result.exitCode, /[^\P{Cc}\n]/u.test(result.stdout + result.stderr)]).toEqual([4, false])
    return result
  }
  const {lines} = await print({json: true})
  for (const line of lines) JSON.parse(line)
  const documents = parseAllDocuments((await print({format: 'yaml', limit: 300})).stdout, {uniqueKeys: false})
  expect([documents.length, documents.flatMap(({errors}) => errors)]).toEqual([300, []])
  expect((await print({})).lines).toHaveLength(lines.length)
  expect((await print({format: 'table'})).lines).toHaveLength(lines.length + 1)
  for (const flags of [{format: 'lua'}, {summary: true}, {summary: true, json: true}, {space: ['a'], key: '1'}]) {
    await print(flags)
  }
})
