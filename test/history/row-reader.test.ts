import {expect, test} from 'vitest'
import {RowReader} from '../../src/history/row-reader.js'
import {filesIn} from '../../src/history/source.js'
import {EPOCH, inserts, writeLog} from '../support/log-files.js'
import {tempDir} from '../support/temp.js'

/** Reads xlogs, each given as its rows and its header, and returns the LSNs. */
function lsnsOf(...xlogs) {
  const dir = tempDir()
  for (const [items, header] of xlogs) writeLog(dir, items, header)
  const reader = new RowReader({xlogs: filesIn(dir)})
  const lsns = []
  try {
    for (let row = reader.next(); row; row = reader.next()) lsns.push(row.lsn)
    return lsns
  } finally {
    reader.close()
  }
}

const withFields = (items, fields) => items.map((row) => ({...row, ...fields}))

test('rows that two xlogs share count once', () => {
  expect(lsnsOf([inserts(4)], [inserts(3, 3), {vclock: {1: 2}}])).toEqual([1, 2, 3, 4, 5])
})

test.each([
  ['other contents', inserts(3, 103)],
  ['another time', withFields(inserts(3, 3), {timestamp: EPOCH + 500})],
])('a shared row with %s is of another lineage', (_, items) => {
  expect(() => lsnsOf([inserts(4)], [items, {vclock: {1: 2}}])).toThrow('they differ at LSN 3')
})

test('an xlog that names another predecessor than the one before it is of another lineage', () => {
  const after = (lsn) => lsnsOf([inserts(4)], [inserts(1, 5), {vclock: {1: 4}, prev: {1: lsn}}])
  expect(after(0)).toEqual([1, 2, 3, 4, 5])
  expect(() => after(2)).toThrow('it follows a log that starts at {1: 2}')
})

test('an LSN that goes back is damage', () => {
  expect(() => lsnsOf([[...inserts(3), ...withFields(inserts(1), {lsn: 2})]])).toThrow('LSN 2 comes after LSN 3')
})

test('a last transaction without an end is damage', () => {
  expect(() => lsnsOf([[...inserts(1), withFields(inserts(2), {isCommit: false})]])).toThrow('has no end')
})
