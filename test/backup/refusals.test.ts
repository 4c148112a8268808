import {chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync} from 'node:fs'
import {symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {isHeld} from '../support/locks.js'
import {flipByte} from '../support/log-files.js'
import {anyEngine} from '../support/points.js'
import {startServer} from '../support/server.js'
import {contentsOf, stoppedShop} from '../support/stopped-shop.js'
import {ctlCommand, describeWithStrace, runWithPauses} from '../support/strace.js'

const LOG = 'data/shop/00000000000000000003.xlog'
const modeOf = (path) => statSync(path).mode & 0o777

/** Runs a command that must fail, and change no file of the site. */
async function expectRefusal(site, args, exitCode, pattern) {
  const before = contentsOf(site.dir)
  expect(await site.ctl(args)).toMatchObject({exitCode, stderr: expect.stringMatching(pattern)})
  expect(contentsOf(site.dir)).toEqual(before)
}

test('restore refuses the folder of a server that ctl did not start', async () => {
  const site = await stoppedShop()
  await startServer(anyEngine, 'box.cfg{}', site.dataDir('shop'))
  await expectRefusal(site, ['restore', 'data/shop', 'shop', '--force'], 1, /a server is running on .*data\/shop/)
})

describeWithStrace('while restore works', () => {
  test('it holds the pid file, the old folder and the new, so that no server can start', async () => {
    const site = await stoppedShop()
    const seen = []
    const look = () => {
      const folders = readdirSync(site.path('data')).map((name) => site.path('data', name))
      seen.push([site.path('run/shop.pid'), ...folders].map(isHeld))
    }
    const command = ctlCommand('restore', 'data/shop', 'shop', '--force')
    const {exitCode} = await runWithPauses({calls: 'fdatasync,renameat2'}, command, look, {cwd: site.dir})
    expect([exitCode, ...new Set(seen.map(String))]).toEqual([0, 'true,true,true'])
    expect(existsSync(site.path('run/shop.pid'))).toBe(false)
  })
})

test('restore refuses a folder that holds more than data, and a dry run changes nothing', async () => {
  const site = await stoppedShop()
  await expectRefusal(site, ['restore', 'data/shop', 'shop', '--dry-run'], 0, /shop has data/)
  await expectRefusal(site, ['restore', 'data/shop', 'spare', '--dry-run'], 0, /^$/)
  site.write('shop', "box.cfg{log = '$DIR/data/shop/shop.log'}")
  await expectRefusal(site, ['restore', 'data/shop', 'shop', '--force'], 1, /not for data alone: .*shop\.log/)
  site.write('shop', "box.cfg{wal_dir = '$DIR/instances'}")
  await expectRefusal(site, ['restore', 'data/shop', 'shop', '--force'], 1, /not for data alone: .*shop\.lua/)
  site.write('shop', "box.cfg{wal_dir = os.getenv('FOLDER')}")
  await expectRefusal(site, ['restore', 'data/shop', 'shop', '--force'], 1, /works out its data folder as it runs/)
})

test('restore replaces no script, and opens neither the data nor a script to others', async () => {
  const site = await stoppedShop()
  await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])
  site.write('shop', 'box.cfg{} -- newer')
  chmodSync(site.dataDir('shop'), 0o710)
  const restore = async (...args) => JSON.parse((await site.ctl(['restore', 'shop.tar.gz', ...args, '--json'])).stdout)
  expect(await restore('shop', '--force')).toMatchObject({script: 'kept'})
  expect(readFileSync(site.path('instances/shop.lua'), 'utf8')).toBe('box.cfg{} -- newer')
  expect(modeOf(site.dataDir('shop'))).toBe(0o710)

  expect(await restore('spare')).toMatchObject({script: 'restored'})
  const files = ['.', ...readdirSync(site.dataDir('spare'))].map((name) => join(site.dataDir('spare'), name))
  expect([...files, site.path('instances/spare.lua')].map((path) => modeOf(path) & 0o027)).toEqual([0, 0, 0, 0])
})

test('salvage opens its copies to no more users than the source is', async () => {
  const site = await stoppedShop()
  chmodSync(site.dataDir('shop'), 0o770)
  await site.ctl(['salvage', 'data/shop', '--out', 'salvaged'])
  expect(modeOf(site.path('salvaged'))).toBe(0o750)
})

test('backup and compact write over nothing that they were not told to', async () => {
  const site = await stoppedShop()
  writeFileSync(site.path('precious'), 'intact')
  symlinkSync('precious', site.path('link'))
  await expectRefusal(site, ['backup', 'shop', '--out', 'precious'], 1, /precious exists/)
  await expectRefusal(site, ['backup', 'shop', '--out', 'link', '--force'], 1, /not a plain file/)
  await expectRefusal(site, ['compact', 'data/shop', '--out', 'data/shop'], 1, /holds data already/)
})

test("compact's own engine does not become the member that TT_* variables name", async () => {
  const site = await stoppedShop()
  writeFileSync(
    site.path('config.yaml'),
    `{process: {work_dir: ${site.path('live')}}, groups: {g: {replicasets: {r: {instances: {i: {}}}}}}}`,
  )
  const env = {TT_CONFIG: site.path('config.yaml'), TT_INSTANCE_NAME: 'i'}
  const result = await site.ctl(['compact', 'data/shop', '--out', 'compacted', '--engine', 'bundled'], {env})
  expect([result.exitCode, existsSync(site.path('live'))]).toEqual([0, false])
})

test('a backup that meets damage keeps the archive that it was to replace', async () => {
  const site = await stoppedShop()
  writeFileSync(site.path('shop.tar.gz'), 'the last good one')
  flipByte(site.path(LOG), statSync(site.path(LOG)).size - 6)
  await expectRefusal(site, ['backup', 'shop', '--out', 'shop.tar.gz', '--force'], 4, /3\.xlog is damaged/)
})

test('backup notices that the newest log of a running instance is gone', async () => {
  const site = await stoppedShop()
  site.write('shop', 'box.cfg{} box.space.items:insert{3}')
  await site.start('shop')
  rmSync(site.path('data/shop/00000000000000000004.xlog'))
  expect(await site.ctl(['backup', 'shop', '--out', 'shop.tar.gz'])).toMatchObject({
    exitCode: 4,
    stderr: expect.stringContaining('a log is missing'),
  })
  expect(existsSync(site.path('shop.tar.gz'))).toBe(false)
})

test('restore takes no logs from another instance', async () => {
  const [site, other] = [await stoppedShop(), await stoppedShop()]
  await expectRefusal(site, ['restore', 'data/shop', 'spare', '--logs', other.dataDir('shop')], 4, /is from instance/)
})
