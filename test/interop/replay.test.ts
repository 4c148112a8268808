import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeWithTarantool} from '../support/engines.js'
import {markPoint, openInstance, openServer} from '../support/points.js'
import {ctl} from '../support/process.js'
import {evalOn, rawData} from '../support/raw-data.js'
import {runLua, startServer} from '../support/server.js'
import {makeSite} from '../support/site.js'
import {tempDir} from '../support/temp.js'

/** A newer server takes synchronous writes only as the leader. */
const LEAD = 'if box.ctl.promote then box.ctl.promote() end'

describeWithTarantool('getting back what only real Tarantool writes', () => {
  test('vinyl data goes through backup, restore, compact and play, and is never dropped in silence', async () => {
    const site = makeSite('tarantool', {}, `vinyl_dir = 'vinyl', vinyl_memory = 4 * 1024 * 1024`)
    const [uri, copy] = [openInstance(site, 'shop'), openInstance(site, 'copy')]
    await site.start('shop')
    await evalOn(
      uri,
      `
      for name, engine in pairs{disk = 'vinyl', memory = 'memtx'} do
        box.schema.space.create(name, {engine = engine}):create_index('primary')
      end
      for id = 1, 3 do box.space.disk:insert{id, 0} box.space.memory:insert{id} end
      box.snapshot()
      box.space.disk:upsert({1, 0}, {{'+', 2, 1}})`,
    )
    const point = await markPoint(uri)
    // A dump after the checkpoint puts later changes into run files.
    await evalOn(
      uri,
      `
      box.space.disk:delete{2}
      while box.space.disk.index.primary:stat().disk.dump.count < 2 do box.space.disk:replace{4, ('x'):rep(200000)} end`,
    )
    const end = await markPoint(uri)
    await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
    await site.ctl(['restore', 'shop.tar.gz', 'copy', '--to', point.lsn])
    await site.start('copy')
    expect(await rawData(copy)).toEqual(point.data)
    await evalOn(copy, 'box.space.disk:insert{5} box.snapshot()')

    const refused = await site.ctl(['compact', 'shop.tar.gz', '--out', 'compacted', '--engine', 'bundled'])
    expect(refused).toMatchObject({exitCode: 1, stderr: expect.stringContaining('--engine tarantool')})
    expect(readdirSync(site.path('compacted'))).toEqual([])
    // Without vinyl's folder, only the logs since before the vinyl space can give its tuples.
    expect((await site.ctl(['compact', 'data/shop', '--out', 'from-logs'])).stderr).toContain('.vylog is not at hand')
    expect(await rawData((await startServer('tarantool', openServer(), site.path('from-logs'))).uri)).toEqual(end.data)
    await site.ctl(['compact', 'shop.tar.gz', '--out', 'compacted'])
    expect(await rawData((await startServer('tarantool', openServer(), site.path('compacted'))).uri)).toEqual(end.data)

    const empty = await startServer('tarantool', openServer())
    expect((await site.ctl(['play', empty.uri, 'shop.tar.gz', '--show-system'])).stderr).toContain('vinyl spaces: disk')
    const played = await site.ctl(['play', empty.uri, 'data/shop', '--show-system'])
    expect(played.exitCode, played.stderr).toBe(0)

    expect(await rawData(empty.uri)).toEqual(end.data)
    expect((await site.ctl(['tail', uri, '--out', 'tailed'])).stderr).toContain('has a vinyl space, disk')
  })

  test('a transaction that was rolled back is left out, also when its ROLLBACK is past the point', async () => {
    const source = tempDir()
    const lsns = await runLua(
      'tarantool',
      `
      box.cfg{replication_synchro_timeout = 0.01} ${LEAD}
      local items = box.schema.space.create('items', {is_sync = true})
      items:create_index('primary')
      items:insert{1}
      local confirmed = box.info.lsn - 1
      box.cfg{replication_synchro_quorum = 2}
      assert(not pcall(items.insert, items, {2}))
      print(confirmed, box.info.lsn - 1)
      box.cfg{replication_synchro_quorum = 1}
      items:insert{3}`,
      source,
    )
    const select = `return box.space.items:select()`
    const target = await startServer('tarantool', openServer())
    expect((await ctl(['play', target.uri, source, '--show-system'])).stdout).toContain(
      '1 row that the source rolled back',
    )
    expect(await evalOn(target.uri, select)).toEqual([[1], [3]])
    for (const lsn of lsns.split('\t')) {
      const out = join(tempDir(), 'out')
      expect(await ctl(['compact', source, '--to', lsn, '--out', out])).toMatchObject({exitCode: 0})
      const show = "box.cfg{} print(require('json').encode(box.space.items:select()))"
      expect(await runLua('tarantool', show, out)).toBe('[[1]]')
    }
  })

  test('when a commit fails in the target, none of the batches behind it stays applied', async () => {
    const schema = (options) => `
      box.schema.space.create('first', {${options}}):create_index('primary')
      box.schema.space.create('rest'):create_index('primary')`
    const source = tempDir()
    await runLua(
      'tarantool',
      `box.cfg{} ${schema('')}
      box.space.first:insert{1}
      for id = 1, 100 do box.space.rest:insert{id, ('x'):rep(10000)} end`,
      source,
    )
    const noQuorum = 'box.cfg{replication_synchro_quorum = 2, replication_synchro_timeout = 0.05}'
    const {uri} = await startServer('tarantool', `${openServer()} ${LEAD} ${schema('is_sync = true')} ${noQuorum}`)
    const {stdout, stderr} = await ctl(['play', uri, source, '--json'])
    expect(stderr).toContain('the target refused a commit: Quorum collection')
    expect([JSON.parse(stdout).rows, await evalOn(uri, 'return box.space.rest:len()')]).toEqual([0, 0])
  })

  test('where two masters wrote, --to needs --replica', async () => {
    const first = await startServer(
      'tarantool',
      `${openServer()} box.schema.space.create('items'):create_index('primary')`,
    )
    const second = await startServer('tarantool', `box.cfg{replication = '${first.uri}'}`)
    await evalOn(second.uri, 'for id = 1, 3 do box.space.items:insert{id} end')
    const out = join(tempDir(), 'out')
    expect(await ctl(['compact', second.dir, '--to', '2', '--out', out])).toMatchObject({exitCode: 2})
    await ctl(['compact', second.dir, '--to', '2', '--replica', '2', '--out', out])
    expect(await runLua('tarantool', 'box.cfg{} print(box.space.items:len())', out)).toBe('2')
  })
})
