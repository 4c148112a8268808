import {mkdirSync, readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeOnBothEngines, describeWithTarantool} from '../../support/engines.js'
import {ctl} from '../../support/process.js'
import {runLua, startServer} from '../../support/server.js'
import {makeSite} from '../../support/site.js'
import {tempDir} from '../../support/temp.js'

const SHOP = `box.cfg{}
  box.schema.user.create('ann', {password = 'one'})
  box.schema.space.create('carts', {format = {{'id', 'unsigned'}}}):create_index('primary')
  box.schema.space.create('hashed'):create_index('primary', {type = 'hash', parts = {{2, 'string'}, {1, 'unsigned'}}})
  box.schema.space.create('names'):create_index('primary', {parts = {{1, 'string', collation = 'unicode_ci'}}})
  box.schema.user.grant('ann', 'read', 'space', 'carts')
  box.begin()
  for id = FIRST, 2501 - FIRST, FIRST == 1 and 1 or -1 do
    box.space.carts:insert{id, 'full'}
    box.space.hashed:insert{id, 'k' .. id}
    box.space.names:insert{(id % 2 == 0 and 'É' or 'e') .. id}
  end
  box.commit()`
const shop = (first = 1) => SHOP.replaceAll('FIRST', String(first))

describeOnBothEngines('diff', (engine) => {
  test('shows what a running instance has changed since a point', async () => {
    const site = makeSite(engine, {shop: shop()})
    mkdirSync(site.path('tmp'))
    await site.start('shop')
    const changes = `local lsn = box.info.lsn
      box.space.carts:delete(7) box.space.carts:insert{9000}
      box.space.carts:replace{2000, 'full', 1.5}
      box.space.hashed:delete{'k5', 5} box.space.names:replace{'E1'}
      box.space.carts:create_index('state', {unique = false, parts = {{2, 'string', is_nullable = true}}})
      box.schema.user.passwd('ann', 'two')
      return lsn`
    const to = ['--to', /\d+/.exec((await site.ctl(['eval', 'shop', '-e', changes])).stdout)[0]]
    const diff = (...args) => site.ctl(['diff', 'shop', 'shop', ...args], {env: {TMPDIR: site.path('tmp')}})

    const all = await diff(...to)
    expect(all.stdout.split('\n')).toEqual([
      '- password of ann: (hidden)',
      '+ password of ann: (hidden)',
      '+ index carts.state: {id = 1, parts = [{field = 2, is_nullable = true, type = string}], type = tree}',
      "- carts [2000, 'full']",
      "+ carts [2000, 'full', 1.5]",
      "- carts [7, 'full']",
      '+ carts [9000]',
      "- hashed [5, 'k5']",
      "- names ['e1']",
      "+ names ['E1']",
      `shop at LSN ${to[1]} and shop differ: 1 tuple changed, 3 removed, 2 added; 2 differences in the schema`,
    ])
    expect([all.exitCode, all.stderr]).toEqual([1, ''])
    expect(JSON.parse((await diff(...to, '--space', 'hashed', '--json')).stdout)).toMatchObject({
      tuples: [{space: 'hashed', old: [5, 'k5'], new: null}],
      equal: false,
      schema: [],
      spaces: [{space: 'hashed', oldTuples: 2500, newTuples: 2499, removed: 1, added: 0, changed: 0}],
    })
    for (const args of [
      ['--to', '999999'],
      ['--space', 'nope'],
    ])
      expect((await diff(...args)).exitCode).toBe(2)
    expect(readdirSync(site.path('tmp'))).toEqual([])
  })

  test('a replica equals its master, whatever its local spaces hold', async () => {
    const grant = "box.schema.user.grant('guest', 'super')"
    const own = "box.schema.space.create('own', {is_local = true}):create_index('primary') box.space.own:insert{1}"
    const master = await startServer(engine, `${shop()} ${grant} ${own}`)
    const replica = await startServer(engine, `box.cfg{replication = '${master.uri}', read_only = true}`)
    const result = await ctl(['diff', master.socket, replica.uri])
    expect(result.stdout).toMatch(/are equal: 7,500 tuples in 3 spaces$/)
    expect([result.exitCode, result.stderr]).toEqual([0, expect.stringContaining('own')])
  })
})

describeWithTarantool('diff', () => {
  test('the engines agree on the same data, written in another order, and not on 1 and 1.0', async () => {
    const [bundled, real] = [tempDir(), tempDir()]
    await runLua('bundled', `${shop()} box.space.carts:insert{0, 1}`, bundled)
    await runLua('tarantool', `${shop(2500)} box.space.carts:insert{0, require('ffi').cast('double', 1)}`, real)
    const {stdout, exitCode} = await ctl(['diff', bundled, real])
    expect(stdout.split('\n').slice(0, -1)).toEqual(['- carts [0, 1]', '+ carts [0, 1.0]'])
    expect(exitCode).toBe(1)
  })
})

test('an address has no past, and its password is not shown', async () => {
  const {stderr, exitCode} = await ctl(['diff', 'ann:secret@unix/:./none.sock', './missing', '--to', '5'])
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('is an address')])
  expect(stderr).not.toContain('secret')
})

test('what cannot be compared does not exit 1', async () => {
  const {stdout, exitCode} = await ctl(['diff', './missing', tempDir(), '--json'])
  expect([exitCode, JSON.parse(stdout).error.exitCode]).toEqual([2, 2])
})
