import {cpSync, readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {FileScan} from '../../src/history/file-scan.js'
import {singleFile} from '../../src/history/source.js'
import {salvageLogs} from '../../src/inspect/salvage/salvage.js'
import {renderSalvageReport} from '../../src/inspect/salvage/view.js'
import {verifyLogs} from '../../src/inspect/verify/verify.js'
import {isSynchro, RowType} from '../../src/xlog/row/types.js'
import {cat, flipByte, inserts, rows, writeLog} from '../support/log-files.js'
import {projectRoot} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'

const named = (dir, extension) =>
  join(
    dir,
    readdirSync(dir).find((name) => name.endsWith(extension)),
  )
const IN_PAYLOAD = 22

describe.each(['2.11', '3'])('the data folder of a leader on Tarantool %s', (version) => {
  const folder = join(projectRoot, 'test/fixtures/tarantool', version, 'leader-folder')

  test('is sound, and restores to a point inside a CONFIRM with its term, its leader and vinyl', async () => {
    expect((await verifyLogs([folder], {})).files.map(({status}) => status)).toEqual(Array(6).fill('ok'))
    const site = makeSite(undefined, {copy: 'box.cfg{}'})
    expect(await site.ctl(['restore', folder, 'copy', '--to', '11'])).toMatchObject({exitCode: 0})
    const dir = site.dataDir('copy')
    expect(readFileSync(named(dir, '.snap'))).toEqual(readFileSync(named(folder, '.snap')))
    expect(readdirSync(join(dir, '513/0'))).toHaveLength(2)
    expect((await cat(named(dir, '.xlog'), {showSystem: true})).stdout).toMatch(
      /\[3\].*\nConfirm, lsn: 12,.*body.lsn: 11\n$/,
    )
  })

  test('loses no row about leaders or quorums to salvage unnoticed', async () => {
    const scan = new FileScan(singleFile(named(folder, '.xlog')))
    const blocks = []
    for (let row = scan.next(); row; row = scan.next()) {
      if (isSynchro(row.type) || row.type === RowType.raft) blocks.push([scan.offset, row.replicaId, row.lsn])
    }
    expect(blocks).toHaveLength(11)
    for (const [offset, replicaId, lsn] of blocks) {
      const dir = tempDir()
      cpSync(folder, dir, {recursive: true})
      flipByte(named(dir, '.xlog'), offset + IN_PAYLOAD)
      const report = await salvageLogs(dir, tempDir())
      expect(report).toMatchObject({isComplete: false, mayLackVerdicts: true})
      expect(report.lost).toContainEqual(expect.objectContaining({replicaId, from: lsn}))
    }
  })
})

test("salvage counts the loss of a new leader's only row, which leaves no jump in LSNs", async () => {
  const promote = {...rows.synchro(RowType.promote, 1), replicaId: 2}
  const {path, offsets} = writeLog(tempDir(), [...inserts(1), rows.synchro(RowType.confirm, 1), promote, ...inserts(1)])
  flipByte(path, offsets[2] + IN_PAYLOAD)
  expect(renderSalvageReport(await salvageLogs(path, tempDir()))).toMatch(/holds the rest[^]*a PROMOTE, by any replica/)
})

test('a restore adds the term that a copy by replication lacks', async () => {
  const dir = tempDir()
  writeLog(dir, inserts(1), {kind: 'SNAP'})
  writeLog(dir, [{type: RowType.promote, body: Buffer.from('83020003005305', 'hex')}])
  const site = makeSite(undefined, {copy: 'box.cfg{}'})
  expect(await site.ctl(['restore', dir, 'copy'])).toMatchObject({exitCode: 0})
  expect((await cat(site.dataDir('copy'), {showSystem: true})).lines.at(-1)).toMatch(/^Raft, lsn: 1,.*term: 5/)
})
