import {mkdirSync, readdirSync, readFileSync, writeFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeWithTarantool} from '../support/engines.js'
import {contentsOf, stoppedShop} from '../support/stopped-shop.js'
import {ctlCommand, describeWithStrace, runWithFault} from '../support/strace.js'
import {runAudited} from '../support/sync-audit.js'

/** Pid files and logs of messages, and the folder in which `compact` lets an engine work. */
const NOT_DATA = /^(run|log)\b|\.compacting-/

/** Runs a command that must leave nothing unsynced, and returns the names that it gave, in order. */
async function durably(site, ...args) {
  const {exitCode, stderr, unsynced, renamed} = await runAudited(site.dir, ctlCommand(...args), NOT_DATA)
  expect({exitCode, unsynced}, stderr).toEqual({exitCode: 0, unsynced: []})
  return renamed.map((path) => path.replace(/(restoring|before-restore)-\w+/, '$1').replace(/0{19}/, ''))
}

function keepFoldersApart(site) {
  const apart = "wal_dir = 'wal', memtx_dir = 'snap', vinyl_dir = 'vinyl'"
  writeFileSync(site.config, readFileSync(site.config, 'utf8').replace(/wal_dir.*vinyl_dir = 'data'/, apart))
  for (const folder of ['wal', 'snap', 'vinyl']) mkdirSync(site.path(folder, 'shop'), {recursive: true})
}

describeWithStrace('against a power cut', () => {
  test('backup and restore sync each file before it is named, and the snapshot and the script come last', async () => {
    const site = await stoppedShop()
    expect(await durably(site, 'backup', 'shop', '--out', 'shop.tar.gz')).toEqual(['shop.tar.gz'])
    expect(await durably(site, 'restore', 'shop.tar.gz', 'spare')).toEqual([
      'data/spare.restoring/3.xlog',
      'data/spare.restoring/3.snap',
      'data/spare.before-restore',
      'data/spare',
      'instances/.spare.ctl-data.json',
      'instances/spare.lua',
    ])
  })

  test('a restore into three folders syncs each step of its switch before the next', async () => {
    const site = await stoppedShop()
    keepFoldersApart(site)
    expect(await durably(site, 'restore', 'data/shop', 'shop')).toContain('snap/shop.restore-switch/current')
  })

  test('compact and salvage sync their results', async () => {
    const site = await stoppedShop()
    mkdirSync(site.path('compacted'))
    expect(await durably(site, 'compact', 'data/shop', '--out', 'compacted')).toContain('compacted/4.snap')
    expect((await durably(site, 'salvage', 'data/shop', '--out', 'salvaged')).at(-1)).toBe('salvaged')
  })

  describeWithTarantool('with vinyl', () => {
    test('restore and compact sync the folders of the runs', async () => {
      const site = await stoppedShop({spaceEngine: 'vinyl'})
      mkdirSync(site.path('compacted'))
      const run = expect.stringMatching(/512\/0\/\d+\.run$/)
      expect(await durably(site, 'restore', 'data/shop', 'spare')).toContainEqual(run)
      expect(await durably(site, 'compact', 'data/shop', '--out', 'compacted')).toContainEqual(run)
      expect(await durably(site, 'salvage', 'data/shop', '--out', 'salvaged')).toContainEqual(run)
    })
  })

  test('a folder that a command makes for its result is synced too', async () => {
    const site = await stoppedShop()
    await durably(site, 'compact', 'data/shop', '--out', 'new/compacted')
    await durably(site, 'salvage', 'data/shop', '--out', 'other/salvaged')
  })

  test('the record of the paths that a script chose is as durable as the restored data', async () => {
    const site = await stoppedShop()
    writeFileSync(site.path('data/shop/.ctl-paths.json'), '{}')
    await durably(site, 'restore', 'data/shop', 'shop', '--force')
  })
})

describeWithStrace('on a disk that fails', () => {
  test.each([
    ['backup', 'fsync', 'shop', '--out', 'data/shop.tar.gz'],
    ['restore', 'fdatasync', 'data/shop', 'shop', '--force'],
    ['compact', 'fdatasync', 'data/shop', '--out', 'data/compacted'],
    ['salvage', 'fdatasync', 'data/shop', '--out', 'data/salvaged'],
  ])('%s exits 1 if it cannot sync, and no file has changed or appeared', async (command, calls, ...args) => {
    const site = await stoppedShop()
    const before = contentsOf(site.path('data'))
    const {exitCode, stderr} = await runWithFault({calls, error: 'EIO'}, ctlCommand(command, ...args), {cwd: site.dir})
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/i\/o error/i)])
    expect(contentsOf(site.path('data'))).toEqual(before)
  })

  test.each([
    ['restore', 'data/shop', 'spare'],
    ['compact', 'data/shop', '--out', 'data/spare'],
    ['salvage', 'data/shop', '--out', 'data/spare'],
  ])('%s names the place that has no room', async (...args) => {
    const site = await stoppedShop()
    const result = await runWithFault({calls: 'pwrite64', error: 'ENOSPC'}, ctlCommand(...args), {cwd: site.dir})
    expect([result.exitCode, result.stderr]).toEqual([1, expect.stringMatching(/data\/\.?spare.*: no space left/)])
  })

  test('restore leaves the old data in place if folders cannot trade places, and uses renames if none can', async () => {
    const site = await stoppedShop()
    const before = contentsOf(site.dataDir('shop'))
    const command = ctlCommand('restore', 'data/shop', 'shop', '--force', '--json')
    const restore = (error) => runWithFault({calls: 'renameat2', error}, command, {cwd: site.dir})
    expect(await restore('EIO')).toMatchObject({exitCode: 1})
    expect([readdirSync(site.path('data')), contentsOf(site.dataDir('shop'))]).toEqual([['shop'], before])

    const {movedAside} = JSON.parse((await restore('EINVAL')).stdout)
    expect(contentsOf(movedAside[0])).toEqual(before)
    expect(readdirSync(site.dataDir('shop'))).toEqual(['00000000000000000003.snap', '00000000000000000003.xlog'])
  })
})
