import {expect, test} from 'vitest'
import {rows, writeLog} from '../../support/log-files.js'
import {ctl} from '../../support/process.js'
import {tempDir} from '../../support/temp.js'

const at = (clock: string) => Date.parse(`2026-03-01T${clock}Z`) / 1000

test('--summary shows a burst of deletes among hours of inserts', async () => {
  const inserts = Array.from({length: 3600}, (_, id) => ({...rows.insert(512, [id]), timestamp: at('13:00') + id * 2}))
  const deletes = Array.from({length: 40}, (_, id) => ({...rows.delete(512, [id]), timestamp: at('14:03:10') + id}))
  const {path} = writeLog(tempDir(), [rows.space(512, 'carts'), inserts, deletes])
  expect((await ctl(['cat', path, '--summary'])).stdout.split('\n').slice(4, 7)).toEqual([
    'writes from 2026-03-01 13:00, 5 min a column:',
    'carts  insert  |████████████████████████| peak at 13:00: 30 in 1 min',
    'carts  delete  |            █           | peak at 14:03: 40 in 1 min',
  ])
  const {chart} = JSON.parse((await ctl(['cat', path, '--summary', '--json'])).stdout)
  expect(chart.lines[0].rows).toEqual(Array(24).fill(150))
})
