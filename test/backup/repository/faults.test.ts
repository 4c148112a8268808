import {cpSync, readdirSync, rmSync} from 'node:fs'
import {expect, test} from 'vitest'
import {listRanges} from '../../../src/backup/repository/ranges.js'
import {verifyLogs} from '../../../src/inspect/verify/verify.js'
import {failure, shopWithRepository} from '../../support/repository.js'
import {ctlCommand, describeWithStrace, runWithFault, runWithPauses} from '../../support/strace.js'
import {runAudited} from '../../support/sync-audit.js'
import {tempDir} from '../../support/temp.js'

const BACK_UP = ctlCommand('backup', 'shop', '--repo', 'backups')
const RENAMES = 'rename,renameat,renameat2'

/** A repository with one chain, and a server that has a snapshot and a row more. */
async function shopAhead() {
  const shop = await shopWithRepository()
  await shop.insert(1)
  await shop.backUp()
  await shop.lua('items:insert{2} box.snapshot() items:insert{3}')
  return shop
}

describeWithStrace('a repository', () => {
  test('has a sound backup listed after every step of a backup and a prune, as a kill would leave it', async () => {
    const {site, idsAt} = await shopAhead()
    const [copy, ends] = [`${tempDir()}/copy`, []]
    const inspect = async () => {
      rmSync(copy, {recursive: true, force: true})
      cpSync(site.path('backups'), copy, {recursive: true})
      const {ranges, damage} = await listRanges(copy)
      expect({damage, ok: (await verifyLogs([copy], {})).ok}).toEqual({damage: [], ok: true})
      ends.push(ranges.at(-1).to.vclock[1])
    }
    const command = [...BACK_UP, '--full', '--keep', '1']
    const {stdout} = await runWithPauses({calls: `${RENAMES},unlink,unlinkat`}, command, inspect, {cwd: site.dir})
    expect(stdout).toContain('1 chain pruned')
    expect(ends.length).toBeGreaterThan(10)
    expect(ends).toEqual(ends.toSorted((a, b) => a - b))
    expect(await idsAt('backups')).toBe('1 2 3')
  })

  test.each([[[]], [['--full']]])('loses no row of a backup %j whose chain is pruned under it', async (flags) => {
    const {site, backUp, idsAt, json} = await shopAhead()
    let pruned
    const prune = async () => (pruned ??= (await backUp('--full', '--keep', '1')).pruned)
    const {exitCode, stderr} = await runWithPauses({calls: RENAMES}, [...BACK_UP, ...flags], prune, {cwd: site.dir})
    expect({exitCode, pruned}, stderr).toEqual({exitCode: 0, pruned: [expect.any(String)]})
    const ranges = await json('backups', 'backups')
    expect(ranges).toMatchObject([{lineage: 1, backups: 2}])
    expect(await idsAt('backups')).toBe('1 2 3')
  })

  test('ends a backup in the newest chain, since the one that it began on may be pruned next', async () => {
    const {site, backUp} = await shopAhead()
    await backUp()
    let full
    const overtake = () => (full ??= backUp('--full'))
    const {stdout} = await runWithPauses({calls: RENAMES}, [...BACK_UP, '--json'], overtake, {cwd: site.dir})
    expect(JSON.parse(stdout).chain).toBe((await full).chain)
  })

  test('hides no row of a backup that adds to the same record as a slower one', async () => {
    const {site, backUp, insert, idsAt} = await shopAhead()
    let quick
    const overtake = () => (quick ??= insert(4).then(() => backUp().then(() => backUp())))
    expect(await runWithPauses({calls: RENAMES}, BACK_UP, overtake, {cwd: site.dir})).toMatchObject({exitCode: 0})
    const chain = site.path('backups/shop', (await quick).chain)
    expect(readdirSync(chain).filter((name) => name.startsWith('000000003-'))).toHaveLength(1)
    expect(await idsAt('backups')).toBe('1 2 3 4')
  })

  test('is left as it was by a full disk, and has all synced once a backup ends', async () => {
    const {site, idsAt} = await shopAhead()
    const names = () => readdirSync(site.path('backups'), {recursive: true}).sort()
    const before = names()
    const full = await runWithFault({calls: 'fsync', error: 'ENOSPC:when=3+'}, BACK_UP, {cwd: site.dir})
    expect(full).toMatchObject(failure(1, /cannot write backups\/shop.*no space left/))
    expect(names()).toEqual(before)
    const {exitCode, unsynced, renamed} = await runAudited(site.dir, [...BACK_UP, '--full'])
    expect({exitCode, unsynced, last: renamed.at(-1)}).toEqual({
      exitCode: 0,
      unsynced: [],
      last: expect.stringMatching(/\.json$/),
    })
    expect(await idsAt('backups')).toBe('1 2 3')
  })
})
