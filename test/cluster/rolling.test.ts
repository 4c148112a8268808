import {readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {runDocsCommands} from '../support/docs-page.js'
import {describeWithTarantool, isTarantool3} from '../support/engines.js'
import {startLoad, startSet} from './switchover-site.js'

describeWithTarantool('restart --rolling', () => {
  const kinds = [{isOneWay: true}, ...(isTarantool3 ? [{failover: 'manual'}] : [])]
  test.each(kinds)('moves a set with %j off the bundled engine under load, as the docs say', async (options) => {
    const set = await startSet(['bundled', 'bundled'], options)
    const load = startLoad(set)
    await runDocsCommands('replication.md', {heading: 'Move a live application to real Tarantool', cwd: set.dir})
    await load.flowsOn('a')
    expect(await load.verify()).toBe(2)
    expect((await set.statuses()).map(({engine}) => engine)).toEqual(['tarantool', 'tarantool'])
  })
})

test('restart --rolling stops at the first failure, and a second run hands the role back', async () => {
  const set = await startSet(['bundled', 'bundled'], {after: "assert(not io.open(name .. '.fails'))"})
  expect((await set.must('restart', '--rolling', 'db', '--dry-run')).split('\n')).toEqual([
    'would restart db:b',
    'would wait until db:b has caught up',
    "would hand the writer's role to db:b",
    'would restart db:a',
    'would wait until db:a has caught up',
    "would hand the writer's role back to db:a",
  ])
  set.write('apps/db/a.fails', '')
  const {exitCode, stderr} = await set.ctl(['restart', '--rolling', 'db'])
  expect([exitCode, stderr, await set.writers(['b'])]).toEqual([
    1,
    expect.stringContaining('could not restart db:a'),
    ['b'],
  ])
  set.write('apps/db/init.lua', readFileSync(set.path('apps/db/init.lua'), 'utf8').replace('.fails', '.none'))
  await set.must('restart', '--rolling', 'db')
  expect(await set.writers()).toEqual(['a'])
})
