import {expect, test} from 'vitest'
import {findPrefix} from '../../src/history/point/prefix.js'
import {filesIn} from '../../src/history/source.js'
import {RowType} from '../../src/xlog/row/types.js'
import {EPOCH, flipByte, inserts, rows, writeLog} from '../support/log-files.js'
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

test('an LSN that two replicas have had needs its replica named', () => {
  const {cut} = logOf([...inserts(3), ...inserts(3).map((row) => ({...row, replicaId: 2}))])
  expect(() => cut({to: 2})).toThrow('several replicas')
  expect([1, 2].map((replica) => cut({to: 2, replica}).rows)).toEqual([2, 5])
})
