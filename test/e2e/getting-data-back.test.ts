import {readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {listLogFiles} from '../../src/xlog/file/log-file.js'
import {runDocsCommands} from '../support/docs-page.js'
import {describeOnBothEngines} from '../support/engines.js'
import {openInstance} from '../support/points.js'
import {evalOn} from '../support/raw-data.js'
import {redate} from '../support/redate.js'
import {makeSite} from '../support/site.js'

const PAGE = 'getting-data-back.md'
const CARTS_AT_1402 = [
  [1, 'ann'],
  [2, 'bob'],
  [3, 'cy'],
]

/** The instance of the page, running, with last night's backup and a truncate at 14:03. */
async function shopAfterTheTruncate(engine) {
  const site = makeSite(engine)
  const uri = openInstance(site, 'shop')
  await site.start('shop')
  const truncateLsn = await evalOn(
    uri,
    `for _, name in ipairs{'carts', 'orders'} do box.schema.space.create(name):create_index('primary') end
    local carts = box.space.carts
    carts:insert{1, 'ann'} carts:insert{2, 'al'} box.snapshot()
    carts:update(2, {{'=', 2, 'bob'}}) carts:insert{3, 'cy'} box.space.orders:insert{1}
    return box.info.lsn + 1`,
  )
  await site.ctl(['stop', 'shop'])
  redate(listLogFiles(site.dataDir('shop')), '2026-03-01T03:00:00Z')
  await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
  await site.start('shop')
  await evalOn(uri, `box.space.carts:truncate() box.space.orders:insert{2}`)
  await site.ctl(['stop', 'shop'])
  const later = listLogFiles(site.dataDir('shop')).filter(({signature}) => signature >= truncateLsn - 1)
  redate(later, '2026-03-01T14:03:00Z')
  await site.start('shop')
  const select = (space) => evalOn(uri, `return box.space.${space}:select()`)
  return {site, uri, select, follow: (heading) => runDocsCommands(PAGE, {heading, cwd: site.dir})}
}

describeOnBothEngines('the page on getting data back', (engine) => {
  test('gets the truncated space back in each of its ways', async () => {
    const {site, uri, select, follow} = await shopAfterTheTruncate(engine)
    expect((await follow('Find the mistake')).stdout).toMatch(/14:03:00.* truncate carts\n {2}- \[1, 'ann'\]/)

    await evalOn(uri, `box.space.carts:insert{4, 'newer'}`)
    await follow('Undo it while the instance runs')
    expect([await select('carts'), await select('orders')]).toEqual([
      [...CARTS_AT_1402, [4, 'newer']],
      [[1], [2]],
    ])

    await follow('Take the whole instance back')
    expect([await select('carts'), await select('orders')]).toEqual([CARTS_AT_1402, [[1]]])
    expect(readdirSync(site.path('data')).map((name) => name.replace(/-\d.*/, ''))).toEqual([
      'shop',
      'shop.before-restore',
    ])
  })
})
