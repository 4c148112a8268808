import {cpSync, readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {takeCensus} from '../../src/history/bucket-census.js'
import {describeOnBothEngines} from '../support/engines.js'
import {makeTtSite} from '../support/tt-site.js'

const shard = (name, ids, status = 'active') => ({name, buckets: new Map(ids.map((id) => [id, status]))})

test.each([
  [[shard('a', [1, 2]), shard('b', [3, 4], 'pinned'), shard('c', [1], 'sent')], []],
  [[shard('a', [1]), shard('b', [4])], ['buckets 2-3 are on no shard']],
  [[shard('a', [1, 2, 3]), shard('b', [3, 4])], ['bucket 3 is on both a and b']],
  [[shard('a', [1, 2, 3, 4]), shard('b', [4], 'receiving')], ['bucket 4 is in transit on b']],
  [[shard('a', [1, 2, 3, 4, 5])], ['bucket 5 is outside bucket_count (4)']],
])('the census of buckets, case %#', (shards, faults) => {
  expect(takeCensus(shards, 4).faults).toEqual(faults)
})

const SCRIPT = `
box.cfg{feedback_enabled = false}
box.once('schema', function()
  box.schema.space.create('_bucket'):create_index('pk')
  box.schema.space.create('items'):create_index('pk')
end)`

describeOnBothEngines('the backup of an application', (engine) => {
  test('holds each bucket once, and is restored whole or not at all', async () => {
    const site = makeTtSite({'apps/shop/init.lua': SCRIPT, 'apps/shop/instances.yml': 'a:\nb:\n'}, {CTL_ENGINE: engine})
    const run = (name, lua) => site.must('eval', `shop:${name}`, '-e', lua)
    await site.must('start', 'shop')
    await run('a', "for id = 1, 3 do box.space._bucket:insert{id, 'active'} end box.snapshot()")
    await run('b', "box.space._bucket:insert{3, 'active'} box.space.items:insert{1}")

    const doubled = await site.ctl(['backup', 'shop', '--out', 'one'])
    expect(doubled).toMatchObject({exitCode: 1, stderr: expect.stringContaining('3 is on both shop:a and shop:b')})
    expect(readdirSync(site.dir).sort()).toEqual(['apps', 'tt.yaml'])

    await run('a', "box.space._bucket:update(3, {{'=', 2, 'sent'}})")
    expect(await site.must('backup', 'shop', '--out', 'one')).toContain('each exactly once: 2 on shop:a, 1 on shop:b')
    await run('b', 'box.space.items:insert{2}')
    cpSync(site.path('one'), site.path('two'), {recursive: true})
    await site.must('backup', 'shop', '--out', 'two', '--force')
    expect((await site.ctl(['backup', 'shop', '--out', 'apps', '--force'])).stderr).toContain('is not the backup')

    await site.must('stop', 'shop:a')
    expect((await site.ctl(['restore', 'one', 'shop', '--force'])).stderr).toContain('shop:b is running')
    await site.must('stop', 'shop:b')
    cpSync(site.path('one/b.tar.gz'), site.path('two/b.tar.gz'))
    expect(await site.ctl(['restore', 'two', 'shop', '--force'])).toMatchObject({exitCode: 4})
    expect(readdirSync(site.path('apps/shop/var/lib'))).toEqual(['a', 'b'])

    await site.must('restore', 'one', 'shop', '--force')
    await site.must('start', 'shop')
    expect(await site.value('shop:b', 'box.space.items:select()')).toEqual([[[1]]])
  })
})
