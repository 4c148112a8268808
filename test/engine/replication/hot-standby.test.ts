import {existsSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {describeOnBothEngines, isNewerTarantool, NEWER_DATA_REFUSAL} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {runLua, startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {masterScript} from './cluster.js'

const REPORTER = `
  require('fiber').new(function()
    while true do
      local items = type(box.cfg) == 'table' and box.space.items
      if items and box.info.status == 'hot_standby' then io.open(items:len() .. ' ' .. tostring(box.info.ro), 'w'):close() end
      require('fiber').sleep(0.02)
    end
  end)
`

describeOnBothEngines('a bundled hot standby of a primary', (engine) => {
  test('follows its files through rotation and checkpoints, and takes over its address when it dies', async () => {
    const primary = await startServer(engine, masterScript('wal_max_size = 2000, checkpoint_count = 2'))
    const add = (count) =>
      evalOn(primary.uri, 'for _ = 1, ... do box.space.items:auto_increment{("x"):rep(100)} end', count)
    await add(30)

    const dir = tempDir()
    const shared = `wal_dir = '${primary.dir}', memtx_dir = '${primary.dir}', listen = '${primary.uri}'`
    const standby = startServer('bundled', `${REPORTER} box.cfg{${shared}, hot_standby = true, log = 'a.log'}`, dir)
    if (engine === 'tarantool' && isNewerTarantool) return expect(standby).rejects.toThrow(NEWER_DATA_REFUSAL)
    const sees = (count) => waitFor(() => existsSync(join(dir, `${count} true`)))
    await sees(30)
    await evalOn(primary.uri, 'box.snapshot()')
    await add(30)
    await sees(60)
    await add(30)
    await primary.stop('SIGKILL')

    const {pid, stop} = await standby
    expect(await evalOn(primary.uri, 'return {box.info.pid, box.info.status}')).toEqual([pid, 'running'])
    await add(10)
    expect(await evalOn(primary.uri, 'return #box.info.gc().checkpoints')).toBe(2)
    await stop()
    expect(readFileSync(join(dir, 'a.log'), 'utf8')).not.toMatch(/ [EW]> (?!too long)/)
    expect(await runLua(engine, 'box.cfg{} print(box.space.items:len())', primary.dir)).toBe('100')
  })
})
