import {cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {describe, expect, onTestFinished, test} from 'vitest'
import {runDocsCommands} from '../../support/docs-page.js'
import {describeIf, describeOnBothEngines, describeWithTarantool, findProgram} from '../../support/engines.js'
import {markPoint, openInstance} from '../../support/points.js'
import {ctl as runCtl, projectRoot, waitFor} from '../../support/process.js'
import {rawData} from '../../support/raw-data.js'
import {failure, shopWithRepository} from '../../support/repository.js'
import {tempDir} from '../../support/temp.js'

const FILL = `box.begin() for id = 1001, 4000 do items:insert{id, require('digest').urandom(100)} end box.commit()`

describeOnBothEngines('a repository', (engine) => {
  test('gets only the new rows, also past a snapshot, and restores a point byte for byte', async () => {
    const {site, uri, lua, json, backUp} = await shopWithRepository({engine})
    await lua(FILL)
    const first = await backUp()
    await lua(`for id = 1001, 1030 do items:update(id, {{'=', 2, 1.5}}) end box.snapshot()`)
    const point = await markPoint(uri)
    await lua('items:truncate()')
    const second = await backUp()
    expect([first.isFull, second.isFull]).toEqual([true, false])
    expect(second.storedBytes).toBeLessThan(first.storedBytes * 0.05)
    expect(statSync(site.path('backups')).mode & 0o777).toBe(0o700)

    const spare = openInstance(site, 'spare')
    await json('restore', 'backups', 'spare', '--until', point.time)
    await site.start('spare')
    expect(await rawData(spare)).toEqual(point.data)
  })
})

describeIf(
  findProgram('jq') !== undefined && findProgram('tarantool') !== undefined,
  'jq and tarantool',
  'its docs',
  () => {
    test("run, and ordinary tools restore vinyl's data too", async () => {
      const {site, lua, backUp, idsIn, insert} = await shopWithRepository({spaceEngine: 'vinyl'})
      await lua('items:insert{1} box.snapshot() items:insert{2}')
      await backUp()
      await lua('items:insert{3} items:delete{1} box.snapshot()')
      await insert(4)
      const {stdout} = await runDocsCommands('repositories.md', {cwd: site.dir})
      expect(stdout).toMatch(/was restored: the tarantool engine reaches LSN \d+, with 3 tuples in 1 space/)
      for (const dir of [site.path('restored/data'), site.dataDir('spare')]) expect(await idsIn(dir)).toBe('2 3 4')
      expect(readFileSync(site.path('restored/script.lua'))).toEqual(readFileSync(site.path('instances/shop.lua')))
    })
  },
)

describe('a repository', () => {
  test('keeps apart the lineages before and after a restore, though they have the same LSNs', async () => {
    const {site, uri, ctl, json, backUp, insert, idsAt} = await shopWithRepository()
    const fork = await insert(1)
    const lsn = await insert(2)
    const before = await markPoint(uri)
    await backUp()
    await ctl('stop', 'shop')
    await json('restore', 'backups', 'shop', '--to', fork, '--force')
    await site.start('shop')
    await insert(20)
    await markPoint(uri)
    await insert(30)
    expect(await backUp()).toMatchObject({lineage: 2, isFull: true})
    expect(await json('backups', 'backups')).toMatchObject([{lineage: 1}, {lineage: 2}])
    expect(await idsAt('backups')).toBe('1 20 30')
    expect(await idsAt('backups', '--until', before.time)).toBe('1 2')
    expect(await idsAt('backups/shop@1', '--to', lsn)).toBe('1 2')
    expect(await ctl('cat', 'backups', '--from', lsn, '--to', lsn)).toMatchObject({
      stdout: expect.stringContaining('[20]'),
      stderr: expect.stringContaining('backups/shop@1'),
    })
  })

  test('prunes whole chains, reads across those that follow each other, and refuses a point in a gap', async () => {
    const {site, lua, ctl, json, backUp, insert, idsAt} = await shopWithRepository({cfg: 'checkpoint_count = 3'})
    const lsns = []
    const reports = []
    for (const id of [1, 2, 3]) {
      lsns.push(await insert(id))
      await lua(`box.snapshot() items:insert{${id + 10}}`)
      reports.push(await backUp(...(id === 2 ? ['--full'] : [])))
    }
    expect(await json('backups', 'backups')).toMatchObject([{backups: 3, chains: [reports[0].chain, reports[2].chain]}])
    const rows = await ctl('cat', 'backups', '--from', '1', '--space', 'items', '--json')
    expect(
      rows.stdout
        .match(/"tuple":\[\d+\]/g)
        .join()
        .match(/\d+/g)
        .join(' '),
    ).toBe('11 2 12 3 13')

    expect((await backUp('--keep', '4')).pruned).toEqual([])
    expect((await backUp('--keep', '9', '--keep-days', '1')).pruned).toEqual([])
    expect(await backUp('--keep', '1')).toMatchObject({isFull: true, pruned: [reports[0].chain, reports[2].chain]})

    const lost = await insert(4)
    await lua('for id = 5, 8 do items:insert{id} box.snapshot() end')
    await waitFor(() => !existsSync(join(site.dataDir('shop'), `${lsns[2].padStart(20, '0')}.xlog`)))
    await backUp()
    expect(await json('backups', 'backups')).toMatchObject([{lineage: 1}, {lineage: 1}])
    expect(await ctl('restore', 'backups', 'spare', '--to', lost)).toMatchObject(failure(1, /cannot reach that point/))
    expect(await idsAt('backups', '--to', lsns[2])).toBe('1 2 3 11 12')
  })

  test('checks all that it reads, reads only what the point needs, and never adds to a chain that has lost a part', async () => {
    const {ctl, backUp, insert, idsAt, objects} = await shopWithRepository()
    const lsn = await insert(1)
    const {chain} = await backUp()
    const older = objects(chain, '.xlog')
    await insert(2)
    await backUp()
    const newer = objects(chain, '.xlog').find((path) => !older.includes(path))
    // A header has no checksum of its own.
    writeFileSync(newer, readFileSync(newer, 'latin1').replace('Version: ', 'Version:\t'), 'latin1')
    expect(await ctl('restore', 'backups', 'spare')).toMatchObject(failure(4, /has the wrong checksum/))
    expect(await ctl('verify', 'backups')).toMatchObject({exitCode: 4, stdout: expect.stringMatching(/wrong checksum/)})
    rmSync(newer)
    expect(await idsAt('backups', '--to', lsn)).toBe('1')
    expect(await ctl('backups', 'backups')).toMatchObject(failure(4, /is missing, so its chain is not listed/))
    expect(await backUp()).toMatchObject({isFull: true, lineage: 1})
    expect(await idsAt('backups')).toBe('1 2')
  })

  test('is followed through snapshots, a restart and a prune beside it, to the last row before SIGTERM', async () => {
    const {site, lua, ctl, backUp, insert, idsAt, objects} = await shopWithRepository()
    const follower = ctl('backup', 'shop', '--repo', 'backups', '--follow')
    onTestFinished(() => void follower.kill('SIGKILL'))
    await new Promise((resolve) => follower.stdout.once('data', resolve))
    const isStored = (lsn) =>
      readdirSync(site.path('backups/shop')).some((chain) =>
        objects(chain, '.json').some((path) => JSON.parse(readFileSync(path, 'utf8')).end.vclock[1] >= lsn),
      )
    const store = async (id) => {
      const lsn = Number(await insert(id))
      await waitFor(() => isStored(lsn))
    }
    await store(1)
    await insert(2)
    await backUp()
    await backUp()
    await store(5)
    await lua('box.snapshot()')
    await store(6)
    expect(await idsAt('backups')).toBe('1 2 5 6')
    expect((await backUp('--full', '--keep', '1')).isFull).toBe(true)
    await ctl('restart', 'shop')
    await store(3)
    await insert(4)
    follower.kill('SIGTERM')
    expect(await follower).toMatchObject({exitCode: 0, stderr: expect.not.stringContaining('trying again')})
    expect(await idsAt('backups')).toBe('1 2 3 4 5 6')
  })

  test('holds many instances, and is made only in an empty folder', async () => {
    const {site, ctl, json, lua, insert, backUp} = await shopWithRepository()
    cpSync(site.dataDir('shop'), site.dataDir('blog'), {recursive: true})
    site.write('blog', 'box.cfg{}')
    expect(await ctl('backup', 'shop', '--repo', 'data')).toMatchObject(failure(1, /is not a repository/))
    await json('backup', 'shop', 'blog', '--repo', 'backups')
    expect(await ctl('cat', 'backups')).toMatchObject(failure(2, /several instances: blog, shop\n.*backups\/blog/))
    expect((await json('restore', 'backups', 'blog', '--force')).snapshot).toMatch(/^backups\/blog\//)
    await insert(1)
    const lsn = await insert(2)
    await backUp()
    await json('undo', 'shop', 'backups', '--from', lsn)
    expect(await lua('return items:select()')).toEqual([[1]])
    expect(await ctl('cat', 'backups/wiki')).toMatchObject(failure(1, /there is no backup in backups\/wiki/))
  })
})

describeWithTarantool('verify --restore', () => {
  test('fails for sound files that no server loads', async () => {
    const {site, lua, ctl} = await shopWithRepository()
    // This leaves an index of no space.
    await lua(`box.snapshot() box.space._space:run_triggers(false) box.space._space:delete{items.id} box.snapshot()`)
    await ctl('backup', 'shop', '--out', 'shop.tar.gz')
    expect(await site.ctl(['verify', 'shop.tar.gz'])).toMatchObject({exitCode: 0})
    expect(await ctl('verify', 'shop.tar.gz', '--restore')).toMatchObject({
      exitCode: 1,
      stdout: expect.stringMatching(/was not restored/),
    })
  })
})

describe('a repository of format 1', () => {
  const fixture = join(projectRoot, 'test/fixtures/repository-1')
  const idsAt = async (...args) =>
    (await runCtl(['eval', ...args, '-e', 'return box.space.items:select()'])).stdout.match(/\d+/g)

  test('opens, with both its lineages', async () => {
    expect(await runCtl(['verify', fixture])).toMatchObject({exitCode: 0})
    expect(await idsAt(`${fixture}/shop@1`, '--to', '7')).toEqual(['1', '2', '3', '4'])
    expect(await idsAt(fixture, '--to', '6')).toEqual(['1', '2', '30'])
  })

  test('is refused with a changed record, or a later version', async () => {
    const copy = join(tempDir(), 'copy')
    cpSync(fixture, copy, {recursive: true})
    const chain = join(copy, 'shop', readdirSync(join(copy, 'shop')).sort().at(-1))
    const record = join(
      chain,
      readdirSync(chain).find((name) => name.endsWith('.json')),
    )
    writeFileSync(record, readFileSync(record, 'utf8').replace('"backups":1', '"backups":2'))
    expect(await runCtl(['cat', copy])).toMatchObject(failure(4, /wrong checksum\n.*name an older chain/))
    writeFileSync(join(copy, 'ctl-repository.json'), '{"formatVersion": 2}')
    expect(await runCtl(['backups', copy])).toMatchObject(failure(1, /format version 2.*\n.*upgrade ctl/))
  })
})
