import {readFileSync, writeFileSync} from 'node:fs'
import {setTimeout} from 'node:timers/promises'
import {expect, test} from 'vitest'
import {encodeValue} from '../../src/msgpack/values.js'
import {runDocsCommands} from '../support/docs-page.js'
import {describeWithTarantool} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {evalOn, withClient} from '../support/raw-data.js'
import {makeSite} from '../support/site.js'

const APP = `
  box.once('schema', function()
    box.schema.space.create('orders'):create_index('primary')
    box.schema.user.grant('guest', 'super')
  end)
  function place(id) box.space.orders:replace{id} end
`

/** As the master turns read-only, 200 writes have just set out. The first of them holds the replica up. */
const LAST_MOMENT_WRITES = `
  local fiber = require('fiber')
  -- Only in vinyl may a trigger yield.
  box.once('brake', function() box.schema.space.create('brake', {engine = 'vinyl'}):create_index('primary') end)
  if box.cfg.read_only then
    box.space.brake:on_replace(function() fiber.sleep(2) end)
    return
  end
  local acknowledged, calls = io.open('acknowledged', 'a'), getmetatable(box.cfg)
  local configure = calls.__call
  calls.__call = function(cfg, options)
    if options.read_only then
      fiber.create(function() box.space.brake:replace{1} end)
      for id = 1, 200 do fiber.create(function() place(id) acknowledged:write(id, ' ') acknowledged:flush() end) end
    end
    return configure(cfg, options)
  end
`

async function startShop(engine, app) {
  const site = makeSite(undefined, {shop: `box.cfg{listen = 'unix/:$DIR/old.sock'} dofile('$DIR/app.lua')`})
  const env = {OLD: `unix/:${site.path('old.sock')}`, NEW: `unix/:${site.path('new.sock')}`, PASSWORD: 'secret'}
  writeFileSync(site.path('app.lua'), app.replace("'acknowledged'", `'${site.path('acknowledged')}'`))
  await site.start('shop', '--engine', engine)
  const heading = 'Move a live application to real Tarantool'
  return {site, env, move: () => runDocsCommands('replication.md', {heading, cwd: site.dir, env, timeout: 250_000})}
}

describeWithTarantool('the migration page', () => {
  test('loses none of the writes that a real master has in flight at the switch', {timeout: 300_000}, async () => {
    const {site, env, move} = await startShop('tarantool', APP + LAST_MOMENT_WRITES)
    await move()
    const acknowledged = readFileSync(site.path('acknowledged'), 'utf8').trim().split(' ').map(Number)
    expect(acknowledged).toHaveLength(200)
    expect((await evalOn(env.OLD, 'return box.space.orders:select()')).flat()).toEqual(
      acknowledged.sort((a, b) => a - b),
    )
  })

  test('moves a live application to real Tarantool, and loses no acknowledged write', {timeout: 300_000}, async () => {
    const {site, env, move} = await startShop('bundled', APP)

    const acknowledged = {'ctl-bundled': [], real: []}
    let [lastId, isWriting] = [0, true]
    const writeOn = async (client) => {
      const isBundled = (await client.eval('return box.info.version')).includes('ctl-bundled')
      while (isWriting) {
        const id = ++lastId
        await client.call('place', encodeValue([id]))
        acknowledged[isBundled ? 'ctl-bundled' : 'real'].push(id)
        await setTimeout(3)
      }
    }
    const write = async () => {
      while (isWriting) await withClient(env.OLD, writeOn).catch(() => setTimeout(20))
    }
    const writers = Promise.all([write(), write()])
    try {
      await move()
      await waitFor(() => acknowledged.real.length > 0)
    } finally {
      isWriting = false
      await writers
    }

    expect((await site.ctl(['restart', '--all'])).stdout).toMatch(/^shop_next: restarted .*tarantool[^\n]*$/)
    const stored = new Set((await evalOn(env.OLD, 'return box.space.orders:select()')).flat())
    expect(acknowledged['ctl-bundled'].length).toBeGreaterThan(0)
    expect(
      Object.values(acknowledged)
        .flat()
        .filter((id) => !stored.has(id)),
    ).toEqual([])
  })
})
