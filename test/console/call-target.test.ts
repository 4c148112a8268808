import {expect, test} from 'vitest'
import {callTarget} from '../../src/console/channel.js'
import {resolveTarget} from '../../src/console/target.js'
import {describeOnBothEngines} from '../support/engines.js'
import {makeSite} from '../support/site.js'

const APP = `box.cfg{listen = '$DIR/app.sock'}
  box.schema.user.create('admin2', {password = 'secret'})
  box.schema.user.grant('admin2', 'execute', 'universe')`

const ODD_SETTINGS = `local set_output = require('console').set_default_output
  -- Tarantool 1.10 has only YAML.
  if set_output then set_output('lua') end
  require('json').cfg{encode_max_depth = 1, decode_max_depth = 1, encode_number_precision = 1}
  require('msgpack').cfg{encode_max_depth = 0, encode_deep_as_nil = true, decode_save_metatables = false}`

async function startTargets(engine) {
  const site = makeSite(engine, {app: APP})
  await site.start('app')
  const names = ['app', site.controlSocket('app'), `admin2:secret@${site.path('app.sock')}`]
  return Promise.all(names.map((name) => resolveTarget(name, {config: site.config})))
}

describeOnBothEngines('callTarget', (engine) => {
  test('gives the same plain value from every kind of target, whatever the application has configured', async () => {
    const targets = await startTargets(engine)
    const argument = {text: 'ж"\n...\n;'.repeat(10_000), deep: [[[{ratio: 0.125, lsn: 2 ** 40}]]]}
    for (const setUp of ['', ODD_SETTINGS]) {
      await callTarget(targets[0], setUp)
      for (const target of targets) {
        expect(await callTarget(target, 'return ...', {argument})).toEqual(argument)
        expect(await callTarget(target, 'return')).toBeUndefined()
        await expect(callTarget(target, "error('no luck', 0)")).rejects.toThrow('raised an error: no luck')
      }
    }
  })

  test('gives up at the deadline', async () => {
    for (const target of await startTargets(engine)) {
      const call = callTarget(target, "require('fiber').sleep(1000)", {timeoutMs: 200})
      await expect(call).rejects.toMatchObject({exitCode: 2, message: expect.stringContaining(' 0.2 s')})
    }
  })
})
