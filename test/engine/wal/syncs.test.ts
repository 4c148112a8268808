import {readdirSync, statSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {scriptCommand} from '../../support/engines.js'
import {runLua} from '../../support/server.js'
import {describeWithStrace, runWithFault} from '../../support/strace.js'
import {runAudited} from '../../support/sync-audit.js'
import {tempDir} from '../../support/temp.js'

const SPACE = `s = box.schema.space.create('s') s:create_index('primary')`

function commandFor(dir, lua) {
  writeFileSync(join(dir, 'script.lua'), `io.stdout:setvbuf('line') ${lua} os.exit(0)`)
  return scriptCommand('bundled', 'script.lua').flat()
}

describeWithStrace('on a real disk', () => {
  test('in fsync mode nothing is acknowledged before its log, and the name of that, is synced', async () => {
    const dir = tempDir()
    const script = `box.cfg{wal_mode = 'fsync'} print('new') ${SPACE}
      s:insert{1} print('alone')
      local writers = {}
      for key = 2, 4 do
        writers[key - 1] = require('fiber').new(s.insert, s, {key})
        writers[key - 1]:set_joinable(true)
      end
      for _, writer in ipairs(writers) do writer:join() end print('together')
      box.snapshot() s:insert{5} print('in the next log')`
    const {stdout, unsynced, written} = await runAudited(dir, commandFor(dir, script), /8\.xlog/)
    expect({stdout, unsynced}).toEqual({stdout: 'new\nalone\ntogether\nin the next log', unsynced: []})
    expect(written).toEqual(expect.arrayContaining(['00000000000000000000.xlog', '00000000000000000007.xlog']))
  })

  test('in write mode a snapshot is synced before it is named, and a clean stop syncs the logs', async () => {
    const dir = tempDir()
    const script = `box.cfg{} ${SPACE} box.snapshot() print('saved') s:insert{1}`
    const {stdout, unsynced, renamed} = await runAudited(dir, commandFor(dir, script))
    expect([stdout, renamed]).toEqual(['saved', expect.arrayContaining(['00000000000000000003.snap'])])
    expect(
      unsynced.filter((fault) => /\.snap,|\.snap\.inprogress,|^contents of .*[03]\.xlog, at the end/.test(fault)),
    ).toEqual([])
    const modes = readdirSync(dir).flatMap((name) =>
      name.endsWith('.lua') ? [] : statSync(join(dir, name)).mode & 0o7,
    )
    expect(new Set(modes), 'what others may do').toEqual(new Set([0]))
  })

  test('a server that can neither sync a write nor take it back stops, and acknowledges nothing', async () => {
    const dir = tempDir()
    await runLua('bundled', `box.cfg{} ${SPACE}`, dir)
    const script = `box.cfg{wal_mode = 'fsync'} print(pcall(box.space.s.insert, box.space.s, {1}))`
    const fault = {calls: 'fdatasync', path: join(dir, '00000000000000000003.xlog'), error: 'EIO'}
    const result = await runWithFault(fault, commandFor(dir, script), {cwd: dir})
    expect(result).toMatchObject({failed: true, stdout: '', stderr: expect.stringContaining('so the server stops')})
  })
})
