import {mkdirSync, readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool} from '../support/engines.js'
import {waitFor} from '../support/process.js'
import {runLua} from '../support/server.js'
import {makeSite} from '../support/site.js'

const ITEMS = `box.once('schema', function()
  box.schema.user.create('rep', {password = 'secret'})
  box.schema.user.grant('rep', 'super')
  box.schema.space.create('items', {id = 600, format = {{'id', 'unsigned'}}}):create_index('primary')
  box.atomic(function() for id = 1, 5000 do box.space.items:insert{id, 0} end end)
end)`

describeWithTarantool('the data of an anonymous replica', () => {
  test('is compacted', async () => {
    const site = makeSite('tarantool', {
      a: `box.cfg{listen = 'unix/:$DIR/a.sock'} ${ITEMS}`,
      b: "box.cfg{replication = 'rep:secret@unix/:$DIR/a.sock', replication_anon = true, read_only = true}",
    })
    await site.start('a')
    await site.start('b')
    await site.ctl(['eval', 'a', '-e', 'box.space.items:delete{1}'])
    await waitFor(async () => (await site.ctl(['eval', 'b', '-e', 'box.space.items:len()'])).stdout.includes('4999'))
    expect(await site.ctl(['compact', 'data/b', '--out', 'out', '--engine', 'tarantool'])).toMatchObject({exitCode: 0})
    const count = 'box.cfg{replication_anon = true, read_only = true} print(box.space.items:len())'
    expect(await runLua('tarantool', count, site.path('out'))).toBe('4999')
  })
})

if (isNewerTarantool) {
  describeWithTarantool('what only a newer server has', () => {
    test('status reads addresses that are tables or have parameters, and a link that has healed is whole', async () => {
      const plain = "params = {transport = 'plain'}"
      const site = makeSite('tarantool', {
        a: `box.cfg{listen = {{uri = 'unix/:$DIR/a.sock', ${plain}}, '127.0.0.1:0'}} ${ITEMS}`,
        b: `box.cfg{listen = 'unix/:$DIR/b.sock?transport=plain', read_only = true, replication_timeout = 0.3,
          replication = {uri = 'rep:secret@unix/:$DIR/a.sock', ${plain}}}`,
      })
      await site.start('a')
      expect((await site.ctl(['start', 'b'])).stdout).toMatch(/^b: started \([^)]*\)$/)
      const {instances} = JSON.parse((await site.ctl(['status', '--json'])).stdout)
      expect(instances.map(({listen}) => listen.replace(/:[1-9]\d+$/, ':PORT'))).toEqual([
        `unix/:${site.path('a.sock')}, 127.0.0.1:PORT`,
        `unix/:${site.path('b.sock')}`,
      ])
      const exitsWith = (code) =>
        waitFor(async () => (await site.ctl(['status', '--replication', 'b'])).exitCode === code)
      await exitsWith(0)
      await site.ctl(['stop', 'a'])
      await exitsWith(1)
      await site.start('a')
      await exitsWith(0)
    })

    test("TT_* variables move neither an instance's process nor the private engine of compact", async () => {
      const site = makeSite('tarantool', {app: `box.cfg{wal_dir = 'xlogs', memtx_dir = 'xlogs'} ${ITEMS}`})
      for (const folder of ['work', 'elsewhere']) mkdirSync(site.path(folder))
      const env = {TT_BACKGROUND: 'true', TT_PID_FILE: site.path('elsewhere/pid'), TT_WORK_DIR: site.path('work')}
      expect(await site.ctl(['start', 'app'], {env})).toMatchObject({exitCode: 0})
      const compacted = await site.ctl(['compact', 'work/xlogs', '--out', 'out', '--engine', 'tarantool'], {
        env: {TT_MEMTX_DIR: site.path('elsewhere'), TT_WAL_DIR: site.path('elsewhere')},
      })
      expect(compacted).toMatchObject({exitCode: 0})
      expect(readdirSync(site.path('elsewhere'))).toEqual([])
    })

    test('a limit on the time between yields is explained, and cuts no classic statement short', async () => {
      const site = makeSite('tarantool', {app: `box.cfg{} ${ITEMS} require('fiber').set_max_slice(0.0001)`})
      await site.start('app')
      const scan = 'for _ = 1, 100 do for _ in box.space.items:pairs() do end end'
      const cut = await site.ctl(['eval', 'app', '-e', scan])
      expect(cut.exitCode).toBe(3)
      const remedy = /begin it with (\S+);/.exec(cut.stderr)[1].replace('SECONDS', '60')
      expect(await site.ctl(['eval', 'app', '-e', `${remedy} ${scan}`])).toMatchObject({exitCode: 0})
      const update = await site.ctl([
        'eval',
        'app',
        '--language',
        'classic',
        '-e',
        'UPDATE t600 SET k1 = 1 WHERE k1 = 0',
      ])
      expect(update).toMatchObject({exitCode: 0, stdout: expect.stringContaining('5000')})
    })

    test('check agrees with start on values in words', async () => {
      const options = [
        "memtx_memory = '256MiB'",
        "memtx_memory = 'lots'",
        "log_level = 'info'",
        "log_level = 'loud'",
        "replication_timeout = '1s'",
        "replication_timeout = '1 eon'",
      ]
      const site = makeSite(
        'tarantool',
        Object.fromEntries(options.map((option, at) => [`n${at}`, `box.cfg{${option}}`])),
      )
      for (const [at, option] of options.entries()) {
        const [checked, started] = [await site.ctl(['check', `n${at}`]), await site.ctl(['start', `n${at}`])]
        expect(checked.exitCode, option).toBe(started.exitCode)
      }
    })
  })
}
