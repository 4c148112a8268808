import {expect, test} from 'vitest'
import {findPrefix} from '../../src/history/point/prefix.js'
import {filesIn} from '../../src/history/source.js'
import {synchroTarget} from '../../src/history/synchro-queue.js'
import {Key} from '../../src/iproto/constants.js'
import {RowFlag, RowType} from '../../src/xlog/row/types.js'
import {EPOCH, flipByte, inserts, packMap, rows, writeLog} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'

function logOf(items) {
  const dir = tempDir()
  const log = writeLog(dir, items)
  return {...log, cut: (point) => findPrefix({xlogs: filesIn(dir)}, point)}
}

test('a prefix ends before the transaction that the point is inside of', () => {
  const {cut} = logOf([...inserts(1), inserts(3), ...inserts(1)])
  expect([0, 1, 3, 4].map((to) => cut({to}).rows)).toEqual([0, 1, 1, 4])
  expect(cut({until: EPOCH + 3.5})).toMatchObject({rows: 1, isReached: true})
  expect(cut({to: 6})).toMatchObject({rows: 5, isReached: false})
})

test('damage matters only before the point', () => {
  const {cut, path, offsets} = logOf(inserts(4))
  flipByte(path, offsets[2] + 25)
  expect(cut({to: 2}).rows).toBe(2)
  expect(() => cut({to: 4})).toThrow('damaged')
})

test('verdicts past the point still count', () => {
  const {cut} = logOf([...inserts(2), rows.synchro(RowType.confirm, 1), rows.synchro(RowType.rollback, 2)])
  expect(cut({to: 2})).toMatchObject({rows: 1, confirmation: {type: RowType.confirm, lsn: 2}})
})

/** An insert at `lsn` with the marks of a later server. */
function marked(lsn, flags) {
  const {type, body} = rows.insert(512, [lsn])
  const header = [
    [Key.type, type],
    [Key.replicaId, 1],
    [Key.lsn, lsn],
    [Key.flags, flags],
  ]
  return {raw: Buffer.concat([packMap(header), body])}
}
const waiting = (lsn) => marked(lsn, RowFlag.waitSync | RowFlag.waitAck)
const outcome = ({rows, confirmation}) => [rows, confirmation && synchroTarget(confirmation).lsn]

test('a point inside a CONFIRM confirms what waits there, and nothing else', () => {
  const {cut} = logOf([
    ...inserts(1),
    waiting(2),
    marked(3, RowFlag.waitSync),
    waiting(4),
    rows.synchro(RowType.confirm, 4),
  ])
  expect([1, 2, 3, 4, 5].map((to) => outcome(cut({to})))).toEqual([
    [1, undefined],
    [2, 2],
    [3, 2],
    [4, 4],
    [5, undefined],
  ])
})

test('where the server marks nothing, the schema tells what waits', () => {
  const space = rows.insert(280, [512, 1, 's', 'memtx', 0, {is_sync: true}, []])
  const {cut} = logOf([space, rows.insert(513, [1]), ...inserts(2), rows.synchro(RowType.confirm, 4)])
  expect([2, 3].map((to) => outcome(cut({to})))).toEqual([
    [2, undefined],
    [3, 3],
  ])
})

test('a new leader past the point confirms up to its LSN, and cancels the rest', () => {
  const {cut} = logOf([waiting(1), waiting(2), waiting(3), {...rows.synchro(RowType.promote, 2), replicaId: 2}])
  expect([1, 2, 3].map((to) => outcome(cut({to, replica: 1})))).toEqual([
    [1, 1],
    [2, 2],
    [2, 2],
  ])
})

test('an LSN that two replicas have had needs its replica named', () => {
  const {cut} = logOf([...inserts(3), ...inserts(3).map((row) => ({...row, replicaId: 2}))])
  expect(() => cut({to: 2})).toThrow('several replicas')
  expect([1, 2].map((replica) => cut({to: 2, replica}).rows)).toEqual([2, 5])
})
