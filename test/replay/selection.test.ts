import {expect, test} from 'vitest'
import {openSources} from '../../src/history/source.js'
import {FIRST_SNAPSHOT_POSITION} from '../../src/history/transaction-reader.js'
import {Key} from '../../src/iproto/constants.js'
import {decodeValue} from '../../src/msgpack/values.js'
import {playCommand} from '../../src/replay/resume-command.js'
import {planSource} from '../../src/replay/source/plan.js'
import {parsePosition} from '../../src/replay/source/position.js'
import {Selection} from '../../src/replay/source/selection.js'
import {surveySource} from '../../src/replay/source/survey.js'
import {RowFlag, RowType} from '../../src/xlog/row/types.js'
import {EPOCH, flipByte, inserts, packMap, rows, writeLog} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'

const silent = {progress: {update() {}, warn() {}}}

/** The first field of each row that a play would take. */
async function chosenKeys(paths, filter = {}, resumeAt?: string) {
  const resume = resumeAt && parsePosition(resumeAt)
  const plan = planSource(await openSources([paths].flat()), filter, resume)
  const survey = await surveySource(plan, {filter, start: resume?.position ?? FIRST_SNAPSHOT_POSITION}, silent)
  const selection = new Selection(plan, survey.options)
  const keys = []
  for (let chosen; (chosen = selection.next());) {
    keys.push(...chosen.map(({row, role}) => (role === 'data' ? decodeValue(row.tuple)[0] : role)))
  }
  expect(survey.rows).toBe(keys.length)
  return keys
}

/** Keys 1 to 6 under LSN 1 to 6, with snapshots at 2 and 4, whose rows have the keys 'a' and 'b'. */
function folder({withFirstLog = true} = {}) {
  const dir = tempDir()
  if (withFirstLog) writeLog(dir, inserts(2))
  writeLog(dir, [rows.insert(512, ['a'])], {kind: 'SNAP', vclock: {1: 2}})
  writeLog(dir, inserts(2, 3), {vclock: {1: 2}})
  const newest = writeLog(dir, [rows.insert(512, ['b']), rows.insert(512, ['c'])], {kind: 'SNAP', vclock: {1: 4}})
  writeLog(dir, inserts(2, 5), {vclock: {1: 4}})
  return {dir, newest}
}

test('a folder is its newest snapshot that is whole and within the bounds, and the logs after it', async () => {
  const {dir, newest} = folder()
  expect(await chosenKeys(dir)).toEqual(['b', 'c', 5, 6])
  expect(await chosenKeys(dir, {to: 3})).toEqual(['a', 3])
  expect(await chosenKeys(dir, {to: 1})).toEqual([1])
  expect(await chosenKeys(dir, {from: 4, to: 5})).toEqual([4, 5])
  expect(await chosenKeys(dir, {since: EPOCH + 2, until: EPOCH + 3})).toEqual([2, 3])
  flipByte(newest.path, newest.offsets[1] + 20)
  expect(await chosenKeys(dir)).toEqual(['a', 3, 4, 5, 6])
})

test('bounds that the files do not go back to are errors', async () => {
  const {dir} = folder({withFirstLog: false})
  await expect(chosenKeys(dir, {to: 1})).rejects.toThrow(/the oldest snapshot.* is at LSN 2/)
  await expect(chosenKeys(dir, {from: 2})).rejects.toMatchObject({exitCode: 4})
})

test('a play resumes in the snapshot that it began on, or in the logs, whatever snapshots came since', async () => {
  const {dir} = folder()
  expect(await chosenKeys(dir, {}, 'snap-4:1')).toEqual(['c', 5, 6])
  expect(await chosenKeys(dir, {}, 'snap-2:1')).toEqual([3, 4, 5, 6])
  expect(await chosenKeys(dir, {}, '4')).toEqual([4, 5, 6])
  await expect(chosenKeys(dir, {}, 'snap-3:0')).rejects.toThrow('not among the files')
})

test('two folders that cut one history differently give each row once', async () => {
  const other = tempDir()
  writeLog(other, inserts(8))
  expect(await chosenKeys([folder().dir, other])).toEqual(['b', 'c', 5, 6, 7, 8])
  writeLog(other, inserts(8), {instanceUuid: 'bbbbbbbb-0000-4000-8000-000000000002'})
  await expect(chosenKeys([folder().dir, other])).rejects.toThrow('is from instance')
})

test('local rows go with the replicated row after them, and a clock that steps back brings no rows back', async () => {
  const local = (key) => ({...rows.insert(513, [key]), replicaId: 0})
  const [one, two, three] = inserts(3)
  const {path} = writeLog(tempDir(), [one, local('x'), local('y'), {...two, timestamp: EPOCH + 9}, three])
  expect(await chosenKeys(path, {to: 1})).toEqual([1])
  expect(await chosenKeys(path, {from: 2})).toEqual(['x', 'y', 2, 3])
  expect(await chosenKeys(path, {until: EPOCH + 5})).toEqual([1, 'x', 'y'])
})

test('a primary index that is dropped and made again empties its space, and one that stays dropped does not', async () => {
  const [drop, make] = [rows.delete(288, [512, 0]), rows.primaryKey(512, [[0, 'unsigned']])]
  const {path} = writeLog(tempDir(), [
    rows.space(512, 'items'),
    make,
    ...inserts(1),
    drop,
    make,
    ...inserts(1, 2),
    drop,
  ])
  expect(await chosenKeys(path)).toEqual([1, 'truncate', 2])
})

test('a row that lacks its tuple, or whose type cannot be applied, is refused', async () => {
  for (const [type, reason] of [
    [RowType.insert, 'has no tuple'],
    [RowType.deleteRange, 'not a change that ctl can apply'],
    [77, 'not a change that ctl can apply'],
  ]) {
    const {path} = writeLog(tempDir(), [{type, body: packMap([[0x10, 512]])}])
    await expect(chosenKeys(path)).rejects.toThrow(reason)
  }
})

test.each(['-p secret', '-psecret', '--password secret', '--password=secret'])(
  '%s is left out of the resume command',
  (flag) => {
    expect(playCommand(['3301', '-u', 'ann', ...flag.split(' '), 'a.xlog'], {})).toBe('ctl play 3301 -u ann a.xlog')
  },
)

test('the resume command is quoted for a shell, has no password, and replaces earlier positions', () => {
  const argv = ['ann:secret@db:3301', "it's here", '--resume', '5', '--limit=9', '--until', '2026-03-01 14:02']
  expect(playCommand(argv, {resume: '7', limit: 2})).toBe(
    `ctl play ann@db:3301 'it'\\''s here' --until '2026-03-01 14:02' --resume 7 --limit 2`,
  )
})

test('a change of leader cancels all of a run of rows that wait for a quorum', async () => {
  const waiting = (lsn) => {
    const {type, body} = rows.insert(512, [lsn])
    const header = [
      [Key.type, type],
      [Key.replicaId, 1],
      [Key.lsn, lsn],
      [Key.flags, RowFlag.waitSync | RowFlag.waitAck],
    ]
    return {raw: Buffer.concat([packMap(header), body])}
  }
  const {path} = writeLog(tempDir(), [...inserts(2), ...[3, 4, 5, 6].map(waiting), rows.synchro(RowType.promote, 3)])
  expect(await chosenKeys(path)).toEqual([1, 2, 3])
})
