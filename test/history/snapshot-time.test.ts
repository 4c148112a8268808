import {existsSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeWithTarantool} from '../support/engines.js'
import {markPoint} from '../support/points.js'
import {waitFor} from '../support/process.js'
import {failure, shopWithRepository} from '../support/repository.js'

describeWithTarantool("a snapshot that is stamped with the time of its process's first", () => {
  test('is not taken for a point before it', async () => {
    const {site, ctl, uri, lua, json, insert, idsAt} = await shopWithRepository()
    await insert(1)
    const {time} = await markPoint(uri)
    await lua('items:insert{2} require("fiber").sleep(0.02) box.snapshot() items:insert{3}')
    expect(await idsAt('shop', '--until', time)).toBe('1')
    await json('undo', 'shop', '--space', 'items', '--since', time)
    expect(await lua('return items:select()')).toEqual([[1]])
    await lua('box.snapshot() items:insert{4}')
    await waitFor(() => !existsSync(join(site.dataDir('shop'), '00000000000000000000.xlog')))
    expect(await ctl('compact', 'shop', '--out', 'out', '--until', time)).toMatchObject(failure(1, /cannot reach/))
    await ctl('backup', 'shop', '--out', 'late.tar.gz')
    const doubt = 'may hold rows from after'
    expect((await ctl('compact', 'late.tar.gz', '--out', 'out', '--until', time)).stderr).toContain(doubt)
    const undo = ['undo', 'shop', 'late.tar.gz', '--space', 'items', '--dry-run', '--since']
    expect((await ctl(...undo, time)).stderr).toContain(doubt)
    expect((await ctl(...undo, (await markPoint(uri)).time)).stderr).not.toContain(doubt)
  })
})
