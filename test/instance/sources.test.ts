import {existsSync, mkdirSync} from 'node:fs'
import {expect, onTestFinished, test, vi} from 'vitest'
import {FileScan} from '../../src/history/file-scan.js'
import {resolveSources} from '../../src/instance/data/sources.js'
import {parseTime} from '../../src/cli/flags/time.js'
import {describeOnBothEngines} from '../support/engines.js'
import {inserts, writeLog} from '../support/log-files.js'
import {waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'

describeOnBothEngines("an instance's name as a source", (engine) => {
  async function runningShop() {
    const site = makeSite(engine, {
      shop: `box.cfg{wal_dir = '$DIR/wal', vinyl_dir = '$DIR/vinyl', checkpoint_count = 1}
        box.schema.space.create('carts'):create_index('primary') box.snapshot() box.space.carts:insert{1}`,
    })
    for (const folder of ['wal', 'vinyl']) mkdirSync(site.path(folder))
    await site.start('shop')
    return site
  }

  test('means the files of all its folders, unless a path has that name', async () => {
    const site = await runningShop()
    const printed = await site.ctl(['cat', 'shop', '--space', 'carts'])
    expect([printed.stdout, printed.stderr]).toEqual([expect.stringMatching(/^Insert.* \[1\]$/), ''])
    for (const args of [['verify'], ['salvage', '--out', 'saved']]) {
      expect(await site.ctl([...args, 'shop'])).toMatchObject({exitCode: 0})
    }
    expect((await site.ctl(['cat', 'shpo'])).stderr).toContain('did you mean "shop"')
    mkdirSync(site.path('shop'))
    writeLog(site.path('shop'), inserts(3))
    expect((await site.ctl(['cat', 'shop'])).stdout.split('\n')).toHaveLength(3)
  })

  test('stays as it was while the server writes, and collects its files', async () => {
    const site = await runningShop()
    const [source] = await resolveSources(['shop'], {config: site.config})
    onTestFinished(source.instance.release)
    const xlog = source.files.findLast(({extension}) => extension === 'xlog')
    await site.ctl(['eval', 'shop', '-e', 'for id = 2, 3 do box.space.carts:insert{id} box.snapshot() end'])
    await waitFor(() => !existsSync(xlog.path))
    expect(new FileScan(xlog).drain().rows).toBe(1)
  })
})

test('a time alone means today', () => {
  vi.useFakeTimers({now: new Date(2026, 2, 1, 23, 30)})
  onTestFinished(() => void vi.useRealTimers())
  expect(parseTime('14:03', '--since')).toBe(new Date(2026, 2, 1, 14, 3).getTime() / 1000)
  expect(parseTime('9:05:01.5', '--since')).toBe(new Date(2026, 2, 1, 9, 5, 1).getTime() / 1000 + 0.5)
  vi.setSystemTime('2026-03-01T23:30:00Z')
  expect(parseTime('01:00+03', '--since')).toBe(Date.parse('2026-03-01T22:00:00Z') / 1000)
  expect(() => parseTime('25:00', '--since')).toThrow('--since 25:00 is not a time')
})
