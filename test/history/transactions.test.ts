import {rmSync} from 'node:fs'
import {expect, test} from 'vitest'
import {identityProblems} from '../../src/history/names-and-headers.js'
import {planHistory} from '../../src/history/plan.js'
import {RowReader} from '../../src/history/row-reader.js'
import {Rollbacks, TransactionAssembler} from '../../src/history/transactions.js'
import {listLogFiles} from '../../src/xlog/file/log-file.js'
import {RowFlag, RowType} from '../../src/xlog/row/types.js'
import {flipByte, inserts, packMap, rows, writeLog} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'

function* rowsOf(dir: string) {
  const chain = new RowReader(planHistory(listLogFiles(dir)))
  try {
    for (let row; (row = chain.next());) yield row
  } finally {
    chain.close()
  }
}

const lsnsOf = (dir: string) => Array.from(rowsOf(dir), (row) => row.lsn)

test('recovery takes the newest whole snapshot, gives each later row once, and names a gap', () => {
  const dir = tempDir()
  writeLog(dir, inserts(1), {kind: 'SNAP', vclock: {1: 1}})
  const newest = writeLog(dir, inserts(1), {kind: 'SNAP', vclock: {1: 5}})
  const [, middle] = [0, 3, 6].map((lsn) => writeLog(dir, inserts(3), {vclock: {1: lsn}}))
  expect(lsnsOf(dir)).toEqual([6, 7, 8, 9])
  flipByte(newest.path, newest.offsets[0] + 25)
  expect(lsnsOf(dir)).toEqual([2, 3, 4, 5, 6, 7, 8, 9])
  rmSync(middle.path)
  expect(() => lsnsOf(dir)).toThrow(/missing before .*6.xlog: LSN 4 to 6 of replica 1/)
  writeLog(dir, inserts(3), {vclock: {1: 3}, instanceUuid: 'another'})
  expect(identityProblems(listLogFiles(dir))).toMatchObject([
    {message: expect.stringContaining('from instance another')},
  ])
})

function cancelledIn(items) {
  const dir = tempDir()
  writeLog(dir, items)
  const [rollbacks, assembler] = [new Rollbacks(), new TransactionAssembler()]
  for (const row of rowsOf(dir)) rollbacks.observe(row)
  return Array.from(rowsOf(dir), (row) => {
    const transaction = assembler.push(row)
    return transaction && rollbacks.cancels(transaction) ? transaction.map((it) => `${it.replicaId}:${it.lsn}`) : []
  }).flat()
}

test('a ROLLBACK cancels the whole transaction that it names, and those queued behind it', () => {
  const local = {...inserts(1)[0], replicaId: 0}
  const items = [
    local,
    ...inserts(1),
    inserts(2),
    local,
    ...inserts(1),
    rows.synchro(RowType.rollback, 3),
    local,
    ...inserts(1),
  ]
  expect(cancelledIn(items)).toEqual(['1:2', '1:3', '0:2', '1:4'])
})

test('a PROMOTE cancels only what still waits for a quorum after its LSN', () => {
  const waiting = (lsn) => ({
    raw: Buffer.concat([
      packMap([
        [0, 2],
        [2, 1],
        [3, lsn],
        [9, RowFlag.waitSync | RowFlag.waitAck],
      ]),
      inserts(1)[0].body,
    ]),
  })
  const promote = {...rows.synchro(RowType.promote, 1), replicaId: 2}
  expect(
    cancelledIn([waiting(1), rows.synchro(RowType.confirm, 1), ...inserts(1), waiting(4), ...inserts(1), promote]),
  ).toEqual(['1:4', '1:5'])
})
