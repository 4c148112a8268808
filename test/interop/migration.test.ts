import {writeFileSync} from 'node:fs'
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

describeWithTarantool('the migration page', () => {
  test('moves a live application to real Tarantool, and loses no acknowledged write', {timeout: 300_000}, async () => {
    const site = makeSite(undefined, {shop: `box.cfg{listen = 'unix/:$DIR/old.sock'} dofile('$DIR/app.lua')`})
    const env = {OLD: `unix/:${site.path('old.sock')}`, NEW: `unix/:${site.path('new.sock')}`, PASSWORD: 'secret'}
    writeFileSync(site.path('app.lua'), APP)
    await site.start('shop', '--engine', 'bundled')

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
      await runDocsCommands('replication.md', {
        heading: 'Move a live application to real Tarantool',
        cwd: site.dir,
        env,
        timeout: 250_000,
      })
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
