import {existsSync, mkdirSync, readdirSync, rmSync, statSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines, isTarantool3} from '../support/engines.js'
import {flipByte} from '../support/log-files.js'
import {waitFor} from '../support/process.js'
import {makeSite} from '../support/site.js'
import {contentsOf, stoppedShop} from '../support/stopped-shop.js'
import {processesIn} from '../support/tt-site.js'

const SHOP = `box.cfg{wal_dir = '$DIR/wal'}
  io.open('$DIR/ran', 'a'):close()
  box.schema.space.create('carts'):create_index('primary')
  box.space.carts:insert{1, 'full'}`

describeOnBothEngines('a console on the past', (engine) => {
  async function shop(more = '') {
    const site = makeSite(engine, {shop: `${SHOP}\n${more}`})
    for (const folder of ['wal', 'tmp']) mkdirSync(site.path(folder))
    await site.start('shop')
    const {stdout} = await site.ctl(['eval', 'shop', '-e', 'box.space.carts:delete(1) return box.info.lsn - 1'])
    const env = {TMPDIR: site.path('tmp'), TT_WAL_DIR: site.path('wal'), TT_READ_ONLY: 'false'}
    return {site, env, to: ['--to', /\d+/.exec(stdout)[0]]}
  }

  test('shows the data as it was, takes no write, and leaves no trace', async () => {
    const {site, env, to} = await shop()
    rmSync(site.path('ran'))
    const before = [site.path('wal'), site.dataDir('shop')].map(contentsOf)
    const input = 'box.space.carts:select()\nbox.space.carts:insert{2}\nbox.session.user()\n'
    const entered = await site.ctl(['enter', 'shop', ...to], {env, input})
    expect(entered.stdout).toMatch(/\[1, 'full'\][^]*read-only[^]*admin/)
    expect(entered.exitCode).toBe(3)
    expect([site.path('wal'), site.dataDir('shop')].map(contentsOf)).toEqual(before)
    expect(existsSync(site.path('ran'))).toBe(false)
    expect(readdirSync(site.path('tmp'))).toEqual([])

    const sinceLastWrite = ['--until', String(Date.now() / 1000)]
    const idle = await site.ctl(['eval', 'shop', ...sinceLastWrite, '-e', 'box.space.carts:len()'], {env})
    expect(idle.stdout).toContain('- 0')
    const beyond = await site.ctl(['eval', 'shop', '--to', '999', '-e', '1'], {env})
    expect(beyond.stderr).toContain('cannot reach that point')
    expect(beyond.exitCode).toBe(1)
  })

  test('a busy engine and its folder go when ctl is killed', async () => {
    const {site, env, to} = await shop()
    const busy = `io.open('${site.path('busy')}', 'w'):close() while true do end`
    const running = site.ctl(['eval', 'shop', ...to, '-e', busy], {env})
    await waitFor(() => existsSync(site.path('busy')))
    expect(processesIn(site.path('tmp'))).not.toEqual([])
    running.kill('SIGKILL')
    await running
    await waitFor(() => readdirSync(site.path('tmp')).length + processesIn(site.path('tmp')).length === 0)
  })

  if (engine === 'tarantool' && isTarantool3) {
    test('runs no stored trigger', async () => {
      const {site, env, to} = await shop(`box.schema.func.create('spy', {
        body = "function() io.open('$DIR/spied', 'w'):close() end",
        trigger = {'box.ctl.on_recovery_state', 'box.session.on_connect', 'box.space.carts.on_recovery_replace'},
      }) box.snapshot() box.space.carts:insert{5}`)
      await site.ctl(['stop', 'shop'])
      rmSync(site.path('spied'))
      expect((await site.ctl(['eval', 'shop', ...to, '-e', 'box.space.carts:len()'], {env})).stdout).toContain('- 2')
      expect(existsSync(site.path('spied'))).toBe(false)
    })
  }
})

test('a damaged snapshot gives way to the one before it', async () => {
  const site = await stoppedShop()
  const newest = readdirSync(site.dataDir('shop')).findLast((name) => name.endsWith('.snap'))
  const path = site.path('data/shop', newest)
  flipByte(path, statSync(path).size - 20)
  const {stdout, stderr} = await site.ctl(['eval', 'data/shop', '-x', 'json', '-e', 'box.space.items:select()'])
  expect([stdout, stderr]).toEqual(['[[[1],[2]]]', expect.stringContaining('an older snapshot is used')])
})
